"""The command line, settings, demo data, and the one place where the parts are wired."""
