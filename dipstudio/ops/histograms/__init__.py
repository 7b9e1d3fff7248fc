"""Histograms: reading them, and giving them another shape."""
