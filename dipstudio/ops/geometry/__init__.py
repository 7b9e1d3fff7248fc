"""Geometry and image formation."""
