"""Composing, sending and reading mail."""
