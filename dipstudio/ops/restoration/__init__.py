"""Noise and restoration."""
