"""Keeps what search and statistics read, so that neither has to look at every case."""
