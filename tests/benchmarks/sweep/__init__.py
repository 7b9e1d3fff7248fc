"""Every operation on every kind of picture, beside the fastest of OpenCV, libvips and DIPlib."""
