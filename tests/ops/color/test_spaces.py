import colorsys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage.color import rgb2lab

from dipstudio.ops.color.colormaps import MAP_NAMES, color_map
from dipstudio.ops.color.spaces import SPACES, from_rgb, to_rgb

colors = st.tuples(*[st.integers(0, 255)] * 3).map(lambda color: np.array(color) / 255)


@pytest.mark.parametrize("space", SPACES)
def test_colors_stay_in_range_and_come_back(space):
    cube = np.stack(np.meshgrid(*[np.linspace(0, 1, 18)] * 3), axis=-1)
    converted = from_rgb(cube, space)
    low, high = np.transpose(list(SPACES[space].ranges.values()))
    assert (converted >= low - 1e-9).all() and (converted <= high + 1e-9).all()
    np.testing.assert_allclose(to_rgb(converted, space), cube, atol=1e-9)


@pytest.mark.parametrize(
    ("space", "rgb", "expected"),
    [
        ("cmy", (1, 0.25, 0), (0, 0.75, 1)),
        ("cmyk", (0.5, 0.25, 0), (0, 0.5, 1, 0.5)),
        ("cmyk", (0, 0, 0), (0, 0, 0, 1)),
        ("hsi", (0, 0, 0), (0, 0, 0)),
        ("hsi", (0.3, 0.3, 0.3), (0, 0, 0.3)),
        ("hsi", (1, 0, 1), (300, 1, 2 / 3)),
        ("ycbcr", (1, 0, 0), (0.299, 0.331264, 1)),
        ("lab", (1, 1, 1), (100, 0, 0)),
    ],
)
def test_known_colors(space, rgb, expected):
    assert from_rgb(rgb, space) == pytest.approx(expected, abs=1e-6)


@given(colors)
def test_hsv_and_lab_agree_with_other_libraries(rgb):
    assert from_rgb(rgb, "hsv") / (360, 1, 1) == pytest.approx(colorsys.rgb_to_hsv(*rgb))
    assert from_rgb(rgb, "lab") == pytest.approx(rgb2lab(rgb), abs=0.02)


@given(colors.filter(np.ptp))
def test_hue_is_the_arccos_form(rgb):
    r, g, b = rgb
    cosine = (2 * r - g - b) / 2 / np.sqrt((r - g) ** 2 + (r - b) * (g - b))
    angle = np.degrees(np.arccos(np.clip(cosine, -1, 1)))
    assert from_rgb(rgb, "hsi")[0] == pytest.approx(angle if b <= g else 360 - angle, abs=1e-4)


def test_color_maps_are_rgb_tables():
    assert {(color_map(n).shape, color_map(n).dtype.name) for n in MAP_NAMES} == {
        ((256, 3), "uint8")
    }
    assert color_map("viridis")[[0, 255]].tolist() == [[68, 1, 84], [253, 231, 37]]
    blue, white, red = color_map("diverging")[[0, 128, 255]]
    assert blue.argmax() == 2 and white.min() > 240 and red.argmax() == 0
