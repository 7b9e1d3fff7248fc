"""Themes, icons and where their files are."""
