"""Morphology: shapes probed with a structuring element."""
