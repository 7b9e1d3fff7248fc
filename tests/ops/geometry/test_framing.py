import numpy as np
import PIL.Image
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipstudio as dip
from tests.pictures import noise, same


@pytest.mark.parametrize("size", [(9, 7), (50, 41)])
@pytest.mark.parametrize("bits", [8, None])
def test_lanczos_agrees_with_pillow_away_from_the_edge(size, bits):
    pixels = noise(7, (40, 46)).pixels + 60
    width, height = (2 * side for side in size)
    other = PIL.Image.fromarray(pixels.astype(np.float32)).resize(
        (width, height), PIL.Image.LANCZOS
    )
    image = dip.Image(pixels.astype(np.float32), bits)
    own = dip.ops.resize(image, width=width, height=height, interpolation="lanczos")
    np.testing.assert_allclose(own.pixels[6:-6, 6:-6], np.array(other)[6:-6, 6:-6], atol=0.501)


def test_area_is_the_mean_of_what_a_pixel_covers():
    def resized(levels, width):
        image = dip.Image([levels], 8)
        return dip.ops.resize(image, width=width, height=1, interpolation="area").pixels[0].tolist()

    assert resized([0, 30, 90], 2) == [10, 70]
    assert resized([1, 2, 10, 20], 2) == [2, 15]
    assert resized([0, 90], 3) == [0, 45, 90] and resized([0, 90], 4) == [0, 0, 90, 90]


def test_shrinking_gives_transparent_pixels_no_weight():
    image = dip.Image([[200, 0, 50, 50]], 8, [[255, 0, 255, 255]])
    result = dip.ops.resize(image, width=2, height=1, interpolation="area")
    assert (result.pixels.tolist(), result.alpha.tolist()) == ([[200, 50]], [[128, 255]])


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.floats(-45, 45),
    st.integers(1, 60),
    st.integers(1, 60),
    st.sampled_from(["bilinear", "bicubic"]),
)
def test_straightening_leaves_no_empty_corner(angle, width, height, interpolation):
    white = dip.Image(np.full((height, width), 255), 8)
    assert dip.ops.straighten(white, angle, interpolation).pixels.min() == 255


def test_straightening_levels_a_line_and_keeps_all_it_can():
    y, x = np.mgrid[-100:101, -150:151]
    result = dip.ops.straighten(dip.Image(255 * (y > x * np.tan(np.radians(5))), 8), 5)
    assert np.ptp((result.pixels > 127).sum(axis=0)) <= 1
    assert result.shape == (178, 267)  # k = 200 / (300·sin 5° + 200·cos 5°) = 0.887


def test_a_ratio_keeps_the_middle():
    image = noise(shape=(30, 40))
    assert same(dip.ops.crop(image, ratio="1:1"), dip.ops.crop(image, (5, 0, 30, 30)))
    assert dip.ops.crop(image, (0, 0, 31, 21), "3:2").shape == (21, 31)
    with pytest.raises(dip.Error, match="width to height"):
        dip.ops.crop(image, ratio="3:0")


def test_canvas_by_hand():
    image = dip.Image([[1, 2], [3, 4]], 3)

    def rows(*values, **named):
        return dip.ops.resize_canvas(image, *values, **named).pixels.tolist()

    assert rows(3, 3, "bottom-right", 5) == [[5, 5, 5], [5, 1, 2], [5, 3, 4]]
    assert rows(4, 1, "top") == [[0, 1, 2, 0]]
    assert rows(1, 1, "top_left", "white", margin=1) == [[7, 7, 7], [7, 1, 7], [7, 7, 7]]
    clear = dip.ops.resize_canvas(image, 3, anchor="left", color="transparent")
    assert clear.alpha.tolist() == [[7, 7, 0]] * 2


@pytest.mark.parametrize(("bits", "peak"), [(8, 255), (16, 65535), (None, 1)])
def test_a_named_color_means_the_same_at_every_depth(bits, peak):
    image = dip.Image(np.zeros((1, 1, 3), np.float32), bits)
    corner = dip.ops.resize_canvas(image, color="#ff3300", margin=1).pixels[0, 0]
    np.testing.assert_allclose(corner, [peak, peak / 5, 0])
