"""Painting and retouching by hand. Each edit is a step like any other."""
