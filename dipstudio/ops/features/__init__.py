"""Description: numbers by which a picture, or a place in it, can be recognized."""
