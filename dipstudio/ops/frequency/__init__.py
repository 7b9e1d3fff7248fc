"""Filters and transforms in the frequency domain."""
