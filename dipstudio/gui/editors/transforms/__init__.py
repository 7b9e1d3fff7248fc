"""The handles by which a geometric transform is dragged on the canvas."""
