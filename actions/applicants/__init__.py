"""What applicants do for themselves, with no account, and what staff do to their details and link."""
