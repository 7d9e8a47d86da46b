"""Pages and the JSON API. No rules here."""
