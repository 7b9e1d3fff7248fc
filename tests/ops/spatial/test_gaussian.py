import numpy as np
import pytest
from scipy import ndimage

import dipstudio as dip
from dipstudio.core.box import Box
from tests.pictures import half_up, noise, take_large_ways
from tests.windows import assert_is, literal

MODES = {"replicate": "nearest", "zero": "constant", "mirror": "reflect", "wrap": "wrap"}


@pytest.fixture(params=["plain", "quick"], autouse=True)
def method(request, monkeypatch):
    if request.param == "quick":
        take_large_ways(monkeypatch)


def formula(pixels, sigma, border="replicate"):
    values = pixels.astype(np.float64)
    return ndimage.gaussian_filter(values, sigma, mode=MODES[border], truncate=6, axes=(0, 1))


def hard_patterns(sigma):
    """Edges, and patterns near the coarse grid's own period, where aliasing would be worst."""
    y, x = np.mgrid[:150, :170]
    step = max(int(sigma / 2), 2)
    yield (x > 83) & (y > 71)
    yield np.hypot(x - 80, y - 70) < 1.4 * sigma
    for period in (2, 3, 4, step, step * 1.03, step * 1.15, step / 2 + 0.1, 2 * step, 4 * sigma):
        across, down = x % period < period / 2, y % period < period / 2
        yield from (across, across ^ down, across ^ (x > 80))


@pytest.mark.parametrize("sigma", [0.5, 0.8, 2, 5.9, 6, 8, 20])
def test_hard_patterns_stay_within_one_level(sigma):
    for pattern in hard_patterns(sigma):
        result = dip.ops.gaussian(dip.Image(pattern * 255, 8), sigma).pixels
        assert np.abs(result - formula(pattern * 255, sigma)).max() < 1


@pytest.mark.parametrize("sigma", [2, 20])
@pytest.mark.parametrize("border", MODES)
@pytest.mark.parametrize("bits", [8, 16, None])
def test_every_border_and_depth_and_any_region(bits, border, sigma):
    image = noise(bits, (70, 210), color=True)
    plan = dip.ops.find("gaussian").plan(image, {"sigma": sigma, "border": border})
    result = plan.render().pixels
    level = (2**bits - 1 if bits else 350) / 255
    assert np.abs(result - formula(image.pixels, sigma, border)).max() < 0.7 * level
    for box in (Box(0, 0, 9, 70), Box(101, 33, 1, 1), Box(95, 17, 37, 29), Box(177, 60, 33, 10)):
        np.testing.assert_array_equal(plan.render(box).pixels, result[box.slices])
    assert plan.explain(40, 50).value == pytest.approx(result[50, 40], abs=1e-3)


@pytest.mark.parametrize("sigma", [0.8, 3, 5.9, 11])
def test_every_flat_level_stays(sigma):
    for level in range(0, 256, 5):
        assert (dip.ops.gaussian(dip.Image([[level] * 3], 8), sigma).pixels == level).all()


def test_few_levels_are_rounded_as_the_formula_is():
    image = noise(3)
    expected = half_up(formula(image.pixels, 1), 7)
    np.testing.assert_array_equal(dip.ops.gaussian(image, 1).pixels, expected)


def test_a_given_size_cuts_the_bell_and_keeps_its_sum():
    y, x = np.mgrid[-1:2, -1:2]
    bell, image = np.exp(-(x**2 + y**2) / 8), noise(8)
    expected = literal(image.pixels, lambda w: (w * bell).sum() / bell.sum())
    assert_is(dip.ops.gaussian(image, 2, 3), expected)


def test_a_very_wide_bell_follows_the_formula():
    image = noise(8, (30, 40))
    assert np.abs(dip.ops.gaussian(image, 90).pixels - formula(image.pixels, 90)).max() < 1
