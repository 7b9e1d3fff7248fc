import numpy as np
import pytest
from scipy import ndimage

from dipstudio.core.parameters import ElementMatrix
from dipstudio.ops.morphology.min_max_filters import window_maximum, window_minimum

ELEMENTS = [
    "square:3",
    "1 0 1 1; 0 1 0 0",
    "disk:15",
    "diamond:6",
    "cross:9",
    "square:12",
    "row:70",
]


@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.parametrize("dtype", [bool, np.uint8, np.uint16, np.int32, np.float32])
@pytest.mark.parametrize("shape", [(1, 1), (9, 40, 3), (270, 300)])
def test_extrema_are_those_of_the_shifted_copies(element, dtype, shape):
    cells = ElementMatrix().parse(element)
    rng = np.random.default_rng(0)
    block = rng.random(shape) < 0.97 if dtype is bool else rng.integers(0, 256, shape).astype(dtype)
    y, x = np.argwhere(cells)[-1]
    sides = [(y, len(cells) - 1 - y), (x, cells.shape[1] - 1 - x), (0, 0)][: len(shape)]
    padded = np.pad(block.astype(np.float32), sides, constant_values=np.nan)
    copies = [padded[i : i + shape[0], j : j + shape[1]] for i, j in np.argwhere(cells)]

    least = window_minimum(block, cells, (x, y))

    assert least.dtype == dtype
    assert np.array_equal(least, np.fmin.reduce(copies))
    assert np.array_equal(window_maximum(block, cells, (x, y)), np.fmax.reduce(copies))


def test_nan_never_decides():
    block = np.array([[np.nan, np.nan, 5, -np.inf]], np.float32)
    least = window_minimum(block, np.ones((1, 3)))
    np.testing.assert_array_equal(least, [[np.nan, 5, -np.inf, -np.inf]])


def test_tiles_join_without_a_seam():
    block = np.random.default_rng(0).random((300, 4200), np.float32)
    expected = ndimage.minimum_filter(block, 7, mode="nearest")
    assert np.array_equal(window_minimum(block, np.ones((7, 7))), expected)
