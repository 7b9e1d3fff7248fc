"""A window filter done literally, pixel by pixel, to hold the real ones against."""

import numpy as np

from tests.pictures import half_up

BORDERS = ("replicate", "zero", "mirror", "wrap", "keep")

_PADDING = {"zero": "constant", "mirror": "symmetric", "wrap": "wrap"}


def literal(pixels, function, shape=(3, 3), border="replicate", origin=None):
    """`function` of each channel's window around each pixel, unrounded."""
    height, width = shape
    left, top = origin or (width // 2, height // 2)
    right, bottom = width - 1 - left, height - 1 - top
    planes = np.atleast_3d(pixels).astype(np.float64)
    padded = np.pad(planes, ((top, bottom), (left, right), (0, 0)), _PADDING.get(border, "edge"))
    out = planes.copy()
    for y, x, channel in np.ndindex(planes.shape):
        inside = top <= y < len(planes) - bottom and left <= x < planes.shape[1] - right
        if inside or border != "keep":
            out[y, x, channel] = function(padded[y : y + height, x : x + width, channel])
    return out.reshape(pixels.shape)


def assert_is(result, values):
    """The image holds these values: rounded half up and clipped, or to float32's precision."""
    if result.is_float:
        np.testing.assert_allclose(result.pixels, values, rtol=1e-6, atol=1e-6)
    else:
        np.testing.assert_array_equal(result.pixels, half_up(values, result.peak))
