import numpy as np
import pytest
from scipy import ndimage

import dipstudio as dip
from tests.pictures import noise


def test_the_background_is_the_opening_by_a_ball():
    levels = noise(4, (20, 24)).pixels.astype(float)
    y, x = np.indices((11, 11)) - 5
    ball = {"footprint": x * x + y * y <= 25, "structure": np.sqrt(np.abs(25 - x * x - y * y))}
    opened = ndimage.grey_opening(np.pad(levels, 10, "edge"), **ball)[10:-10, 10:-10]
    found = dip.ops.subtract_background(dip.Image(levels), 5)
    np.testing.assert_allclose(found.pixels, levels - opened, atol=1e-4)


@pytest.mark.parametrize("light", [False, True])
def test_a_large_ball_leaves_spots_and_takes_a_slope(light):
    y, x = np.indices((150, 203))
    spots = 80 * (np.hypot(x % 50 - 25, y % 50 - 25) < 6)
    levels = np.round(spots + 20 + 0.4 * x + 0.2 * y)
    found = dip.ops.subtract_background(dip.Image(255 - levels if light else levels, 8), 50, light)
    np.testing.assert_allclose(found.pixels, 255 - spots if light else spots, atol=5)


@pytest.mark.parametrize("bits", [3, 16])
def test_a_light_background_becomes_the_white_of_the_depth(bits):
    image = dip.Image(np.full((5, 5), 4), bits)
    assert (dip.ops.subtract_background(image, 2, True).pixels == 2**bits - 1).all()
