"""The canvas: what is seen of a picture, and what is drawn over it."""
