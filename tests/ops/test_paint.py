import numpy as np
import pytest

import dipstudio as dip


@pytest.mark.parametrize("size", [1, 2, 5, 12])
def test_a_dab_is_the_disk_of_its_size(size):
    result = dip.ops.brush(dip.Image(np.zeros((20, 20), np.uint8), 3), [(3, 9)], 5, size)
    y, x = np.mgrid[:20, :20]
    np.testing.assert_array_equal(result.pixels, 5 * (np.hypot(x - 3, y - 9) <= size / 2))


def test_a_stroke_joins_its_points_and_may_leave_the_image():
    result = dip.ops.brush(dip.Image(np.zeros((2, 4), np.uint8)), [(-50, 1), (2, 1)], 9)
    assert result.pixels.tolist() == [[0, 0, 0, 0], [9, 9, 9, 0]]


def test_a_color_paints_its_luma_on_gray_and_makes_it_opaque():
    result = dip.ops.brush(dip.Image([[0, 0]], 8, [[0, 0]]), [(0, 0)], (255, 0, 0))
    assert (result.pixels.tolist(), result.alpha.tolist()) == ([[76, 0]], [[255, 0]])


def test_the_eraser_keeps_to_the_selection():
    image = dip.Image([[7, 7, 7]]).select([[1, 0, 1]])
    result = dip.ops.erase(image, [(0, 0), (1, 0)])
    assert (result.pixels.tolist(), result.alpha.tolist()) == ([[7, 7, 7]], [[0, 255, 255]])


def test_the_eraser_clears_a_binary_image():
    result = dip.ops.erase(dip.Image([[1, 1]], 1), [(1, 0)])
    assert (result.pixels.tolist(), result.alpha) == ([[1, 0]], None)


def test_setting_a_pixel_keeps_alpha_and_ignores_the_selection():
    image = dip.Image([[[1, 2, 3], [4, 5, 6]]], 8, [[10, 20]]).select([[1, 0]])
    result = dip.ops.set_pixel(image, (1, 0), 300, "green")
    assert result.pixels.tolist() == [[[1, 2, 3], [4, 255, 6]]]
    assert result.alpha.tolist() == [[10, 20]]
    assert dip.ops.set_pixel(image, (0, 0), 7, "alpha").alpha.tolist() == [[7, 20]]


def test_only_a_float_pixel_can_be_missing():
    assert np.isnan(dip.ops.set_pixel(dip.Image([[0.5]]), missing=True).pixels[0, 0])
    with pytest.raises(dip.Error, match="float"):
        dip.ops.set_pixel(dip.Image([[5]]), missing=True)
