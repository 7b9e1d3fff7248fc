"""Working written out for people to read."""
