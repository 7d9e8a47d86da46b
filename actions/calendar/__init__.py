"""The office calendar: keeping it, showing how it counts a period, and the feed of what falls due."""
