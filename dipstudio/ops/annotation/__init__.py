"""Text, lines and shapes drawn on a picture."""
