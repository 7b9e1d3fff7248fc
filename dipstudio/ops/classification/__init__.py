"""Classes of pixels and objects, learned from examples."""
