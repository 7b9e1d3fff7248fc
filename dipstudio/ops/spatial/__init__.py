"""Spatial filters: each pixel from the window around it."""
