"""Checks the stored history against its hash chain, for ``emfdesk verify``."""
