"""Pages. Each module has a ``router``, and may list ``NAV`` items and ``CASE_PANELS``."""
