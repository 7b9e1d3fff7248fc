"""Compression and wavelets."""
