"""Edges, thresholds, regions and their measures."""
