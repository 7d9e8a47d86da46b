"""What people do with a complaint. ``perform`` is the way in."""
