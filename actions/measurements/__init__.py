"""A measurement's report: what it holds, and what follows from it."""
