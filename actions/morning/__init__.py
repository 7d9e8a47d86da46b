"""What goes out each working morning: a digest to each organisation, and warnings of what is about to lapse."""
