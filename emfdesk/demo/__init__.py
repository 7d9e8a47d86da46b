"""Fictional data, made through the real actions on a clock that runs up to now."""
