import numpy as np
import pytest
from hypothesis import given
from scipy import ndimage
from scipy.spatial.distance import cdist

import dipstudio as dip
from dipstudio import ops
from tests.ops.morphology.shapes import drawn, masks


@given(masks())
def test_it_is_the_least_distance_to_any_background_pixel(mask):
    pixels = np.argwhere(np.ones(mask.shape))
    for metric in ("euclidean", "cityblock", "chessboard"):
        lengths = cdist(pixels, np.argwhere(~mask), metric.replace("chessboard", "chebyshev"))
        result = ops.distance_transform(dip.Image(mask), metric)
        assert np.array_equal(result.pixels.ravel(), lengths.min(axis=1).astype(np.float32))


@pytest.mark.parametrize("shape", [(900, 1300), (3, 70_000), (70_000, 3)])
@pytest.mark.parametrize("zeros", [1, 30, 300])
def test_long_distances_are_exact_across_strips(shape, zeros):
    mask = np.ones(shape, bool)
    mask.flat[np.random.default_rng(zeros).integers(mask.size, size=zeros)] = False
    expected = ndimage.distance_transform_edt(mask).astype(np.float32)
    assert np.array_equal(ops.distance_transform(dip.Image(mask)).pixels, expected)


def test_without_background_the_outside_serves():
    result = ops.distance_transform(drawn("1 1 1; 1 1 1; 1 1 1"))
    assert result.pixels.tolist() == [[1, 1, 1], [1, 2, 1], [1, 1, 1]] and result.report.notes
