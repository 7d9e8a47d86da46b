"""The registry: organisations, their contacts, and stations."""
