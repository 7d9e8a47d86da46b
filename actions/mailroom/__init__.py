"""Mail that did not get through, mail that came back, and background work that failed."""
