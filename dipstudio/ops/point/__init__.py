"""Point operations: each new level depends on the old level alone."""
