"""Correcting the brightness, contrast and color of a photograph."""
