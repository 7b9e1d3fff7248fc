import numpy as np
import pytest

import dipstudio as dip
from dipstudio import ops
from tests.pictures import noise, same

RADIANCE = np.tile(np.geomspace(0.01, 50, 128), (32, 1))
TIMES = [1 / 64, 1 / 4, 4]


def exposed(time, response):
    light = np.minimum(RADIANCE * time, 1)
    if response == "srgb":
        light = np.where(light < 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)
    return dip.Image((4095 * light).round(), 12)


@pytest.mark.parametrize("response", ["srgb", "linear"])
def test_the_radiance_is_recovered(response):
    first, *others = (exposed(time, response) for time in TIMES)
    result = ops.merge_exposures(first, others, "1/64, 1/4, 4", response)
    np.testing.assert_allclose(result.pixels, RADIANCE, rtol=0.01)


def test_where_all_are_white_the_shortest_exposure_counts():
    white = dip.Image([[255]])
    assert ops.merge_exposures(white, [white], [1, 0.1]).pixels.item() == pytest.approx(10)
    with pytest.raises(dip.Error, match="each of 2 images, not 3"):
        ops.merge_exposures(white, [white], [1, 2, 3])


def test_fusing_a_picture_with_itself_changes_nothing():
    image = noise(color=True)
    assert same(ops.merge_exposures(image, [image, image]), image)


def test_fusion_favors_the_well_exposed_picture():
    dark, good, bright = (dip.Image(np.full((9, 9, 3), level)) for level in (5, 140, 255))
    assert (ops.merge_exposures(dark, [good, bright]).pixels == 140).all()


def test_tone_mapping_by_hand():
    # The geometric mean is 4, so D = 1/5, 1/2 and 4/5.
    result = ops.tone_map(dip.Image([[1, 4, 16, 0, -3, np.nan, np.inf]]), key=1)
    assert (result.bits, result.pixels.tolist()) == (8, [[124, 188, 231, 0, 0, 0, 255]])


@pytest.mark.parametrize("method", ["reinhard", "logarithmic"])
def test_tone_mapping_keeps_the_order_at_any_scale(method):
    result = ops.tone_map(dip.Image(RADIANCE), method, bits=16)
    assert (np.diff(result.pixels.astype(int)) > 0).all()
    scaled = ops.tone_map(dip.Image(RADIANCE * 1e6), method, bits=16)
    np.testing.assert_allclose(scaled.pixels, result.pixels, atol=1)
