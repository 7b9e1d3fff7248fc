"""Per-pixel shortcuts give exactly the levels of the formula in whole numbers or float64."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipstudio as dip
from dipstudio.core.box import Box
from dipstudio.ops.color import spaces
from tests.pictures import KINDS, half_up, noise, same, take_large_ways

ops = dip.ops
equal = np.testing.assert_array_equal
# OpenCV takes some tiny arrays for scalars, and treats the ends of rows apart.
shapes = pytest.mark.parametrize("shape", [(1, 1), (4, 1), (1, 4), (3, 1), (131, 259)])
depths = pytest.mark.parametrize("bits", [3, 8, 12, 16])


@pytest.mark.parametrize("kind", ["3-bit", "rgb", "rgb-16", "rgb-float"])
def test_compiled_loops_give_what_numpy_gives(kind, monkeypatch):
    image, box = KINDS[kind](), Box(3, 2, 11, 9)
    steps = {"equalize_local": {"tiles": 3}}
    if image.is_color:
        steps |= {"to_gray": {}, "adjust_color": {"hue": 50, "saturation": 1.5, "red": 1.1}}
    plain = {name: ops.find(name).run(image, values) for name, values in steps.items()}
    take_large_ways(monkeypatch)
    for name, values in steps.items():
        plan = ops.find(name).plan(KINDS[kind](), values)
        assert same(plan.render(), plain[name]) and same(plan.render(box), plain[name].part(box))


@pytest.mark.parametrize(("gain", "offset"), [(1, 0.1), (-1, 2), (-1, 0.1), (1.2, -7), (0, 1)])
@pytest.mark.parametrize("by_loop", [False, True])
def test_a_straight_line_of_floats_is_rounded_once(gain, offset, by_loop, monkeypatch):
    if by_loop:
        take_large_ways(monkeypatch)
    image = KINDS["nan"]()
    equal(
        ops.convert_depth(image, 12).pixels,
        half_up(np.nan_to_num(image.pixels) * np.float64(4095), 4095),
    )
    expected = (gain * image.pixels.astype(float) + offset).astype(np.float32)
    equal(ops.linear(image, gain, offset).pixels, expected)


def ratio(top, bottom, peak):
    """top / bottom rounded half up, in whole numbers."""
    return np.minimum((2 * top + bottom) // np.maximum(2 * bottom, 1), peak) * (bottom > 0)


@settings(max_examples=60)
@given(st.sampled_from([8, 12, 16]), st.integers(-300, 300), st.integers(-999, 999), st.booleans())
def test_a_straight_line_gives_the_formula_for_every_level(bits, hundredths, tenths, odd):
    ramp = np.arange(2**bits).reshape(16, -1)
    gain, offset = hundredths / (97.3 if odd else 100), tenths / 10
    result = ops.linear(dip.Image(ramp, bits), gain, offset)
    equal(result.pixels, half_up(gain * ramp + offset, 2**bits - 1))


@pytest.mark.parametrize(("old", "new"), [(16, 8), (8, 16), (12, 5), (8, 3), (16, 12)])
def test_every_level_is_carried_to_another_depth(old, new):
    ramp = np.arange(2**old).reshape(16, -1)
    result = ops.convert_depth(dip.Image(ramp, old), new)
    equal(result.pixels, ratio(ramp * (2**new - 1), 2**old - 1, 2**new - 1))


def check_arithmetic(first, second):
    f, g, peak = first.pixels.astype(np.int64), second.pixels.astype(np.int64), first.peak
    equal(ops.add(first, second).pixels, np.minimum(f + g, peak))
    equal(ops.subtract(first, second).pixels, np.maximum(f - g, 0))
    equal(ops.multiply(first, second).pixels, np.minimum(f * g, peak))
    equal(ops.divide(first, second).pixels, ratio(f, g, peak))
    equal(ops.difference(first, second).pixels, abs(f - g))
    equal(ops.average(first, [second] * 3).pixels, ratio(f + 3 * g, 4, peak))
    for share in (500, 300, 125, 999):
        mixed = ratio((1000 - share) * f + share * g, 1000, peak)
        equal(ops.blend(first, second, share / 1000).pixels, mixed)


@shapes
@depths
def test_arithmetic(bits, shape):
    for color in (False, True):
        check_arithmetic(noise(bits, shape, color), noise(bits, shape, color, seed=1))


@pytest.mark.parametrize(("bits", "start"), [(8, 0), (16, 65280)])
def test_arithmetic_on_every_pair_of_levels(bits, start):
    f, g = np.indices((256, 256))
    check_arithmetic(dip.Image(f + start, bits), dip.Image(g, bits))


@shapes
@depths
def test_luma_and_the_gain_of_the_intensity(bits, shape):
    image = noise(bits, shape, color=True)
    colors, peak = image.pixels.astype(np.int64), image.peak
    equal(ops.to_gray(image).pixels, ratio(colors @ (299, 587, 114), 1000, peak))
    before, largest = ratio(colors.sum(2, keepdims=True), 3, peak), colors.max(2, keepdims=True)
    after = peak - before
    scaled = np.minimum(ratio(colors * after, before, peak), ratio(colors * peak, largest, peak))
    expected = np.where(before == 0, np.minimum(colors + after, peak), scaled)
    equal(ops.negative(image, "intensity").pixels, expected)


@shapes
@depths
@pytest.mark.parametrize(("hue", "saturation"), [(0, 1.5), (-75, 0.4), (120, 1), (33, 9)])
def test_hue_and_saturation_are_those_of_the_angles(bits, shape, hue, saturation):
    image = noise(bits, shape, color=True)
    h, s, i = np.moveaxis(spaces.from_rgb(image.pixels / image.peak, "hsi"), 2, 0)
    rgb = spaces.to_rgb(np.dstack([(h + hue) % 360, np.minimum(saturation * s, 1), i]), "hsi")
    result = ops.adjust_color(image, hue, saturation, blue=1.25)
    equal(result.pixels, half_up(rgb * image.peak * (1, 1, 1.25), image.peak))


@pytest.mark.parametrize("shape", [(2, 2), (3, 5), (37, 131)])
@pytest.mark.parametrize("pattern", ["rggb", "bggr", "grbg", "gbrg"])
@pytest.mark.parametrize("bits", [8, 16])
def test_demosaicing_whole_levels_is_rounding_that_of_floats(bits, pattern, shape):
    image = noise(bits, shape)
    unrounded = ops.demosaic(dip.Image(image.pixels / 1), pattern).pixels
    equal(ops.demosaic(image, pattern).pixels, half_up(unrounded, image.peak))
