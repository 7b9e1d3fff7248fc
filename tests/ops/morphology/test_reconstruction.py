import numpy as np
import pytest
from scipy import ndimage

import dipstudio as dip
from dipstudio import ops
from tests.ops.morphology.shapes import drawn
from tests.pictures import noise


@pytest.mark.parametrize("bits", [1, 3, 16, None])
@pytest.mark.parametrize("connectivity", [4, 8])
@pytest.mark.parametrize("by", ["dilation", "erosion"])
def test_it_is_the_limit_of_geodesic_steps(bits, connectivity, by):
    image = noise(bits, (40, 50))
    sign = 1 if by == "dilation" else -1
    mask = sign * image.pixels.astype(float)
    state = np.where(noise(4, (40, 50), seed=1).pixels == 0, mask.max(), mask.min())
    result = ops.reconstruct(image, dip.Image(sign * state, bits), by, connectivity=connectivity)
    neighbors = ndimage.generate_binary_structure(2, connectivity // 4)
    state = np.minimum(state, mask)
    for _ in range(200):
        state = np.minimum(ndimage.maximum_filter(state, footprint=neighbors), mask)
    assert np.array_equal(result.pixels, sign * state)


def test_without_a_marker_what_survives_erosion_comes_back_whole():
    image = drawn("1 1 1 0 0 1; 0 0 0 1 0 1")
    assert ops.reconstruct(image, element="row:3").pixels.tolist() == [
        [1, 1, 1, 0, 0, 0],
        [0, 0, 0, 1, 0, 0],
    ]


def test_a_binary_marker_picks_peaks_and_nan_is_a_wall():
    image = dip.Image([[5, 9, 2, 7, np.nan, 8, 1]])
    result = ops.reconstruct(image, drawn("0 1 0 0 0 0 0"))
    np.testing.assert_array_equal(result.pixels, [[5, 9, 2, 2, np.nan, 1, 1]])


@pytest.mark.parametrize(("marker", "cause"), [(noise(8, (2, 3)), "3 × 2"), (noise(16), "16-bit")])
def test_a_marker_that_does_not_fit_is_refused(marker, cause):
    with pytest.raises(dip.Error, match=cause):
        ops.reconstruct(noise(8), marker)
