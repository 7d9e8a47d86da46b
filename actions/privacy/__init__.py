"""Applicants' rights over their personal data: requests, export, erasure, and the record of who saw it."""
