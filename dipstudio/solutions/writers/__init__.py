"""A module for each format in which a page's elements are written."""
