import numpy as np
import pytest

import dipstudio as dip


@pytest.mark.parametrize(
    ("pixels", "bits", "dtype"),
    [
        (np.zeros((2, 2), bool), 1, np.uint8),
        (np.zeros((2, 2), np.uint8), 8, np.uint8),
        (np.zeros((2, 2), ">u2"), 16, np.uint16),
        (np.zeros((2, 2)), None, np.float32),
        ([[1, 255]], 8, np.uint8),
        ([[1, 256]], 16, np.uint16),
        ([[-1, 2]], None, np.float32),
    ],
)
def test_depth_follows_the_data(pixels, bits, dtype):
    image = dip.Image(pixels)
    assert (image.bits, image.pixels.dtype) == (bits, dtype)


@pytest.mark.parametrize(
    ("pixels", "bits", "cause"),
    [
        ([[8]], 3, "8 does not fit 3 bits"),
        ([[-1]], 8, "-1 does not fit"),
        ([[1.5]], 8, "not a whole level"),
        ([[np.nan]], 8, "not a whole level"),
        ([[1]], 17, "from 1 to 16"),
        ([[1, 2], [3]], 8, "differ in length"),
        ([1, 2], 8, "shape"),
        ([[]], 8, "shape"),
        ([["a"]], 8, "real numbers"),
    ],
)
def test_bad_pixels_are_refused_with_the_cause(pixels, bits, cause):
    with pytest.raises(dip.Error, match=cause):
        dip.Image(pixels, bits)


def test_a_fourth_channel_is_alpha():
    image = dip.Image([[[1, 2, 3, 4]]])
    assert (image.pixels.tolist(), image.alpha.tolist()) == ([[[1, 2, 3]]], [[4]])


def test_an_image_cannot_be_changed_even_through_the_array_it_came_from():
    array = np.zeros((2, 2), np.uint8)
    image = dip.Image(array)
    array[0, 0] = 9
    assert image.pixels[0, 0] == 0
    with pytest.raises(ValueError, match="read-only"):
        image.pixels[0, 0] = 1
    with pytest.raises(AttributeError):
        image.bits = 3
