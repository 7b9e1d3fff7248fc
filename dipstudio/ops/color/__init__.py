"""Color: its models, its channels and its palettes."""
