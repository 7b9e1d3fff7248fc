from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dipstudio as dip
from dipstudio.core.box import Box
from tests.pictures import half_up, noise, psnr, same

RAMP = dip.Image(np.arange(256, dtype=np.uint8)[None])


def test_levels_by_hand():
    image = dip.Image([[0, 50, 75, 100, 150, 200]], 8)
    assert dip.ops.levels(image, 50, 150).pixels.tolist() == [[0, 0, 64, 128, 255, 255]]
    assert dip.ops.levels(image, 50, 150, 2).pixels.tolist() == [[0, 0, 128, 180, 255, 255]]
    with pytest.raises(dip.Error, match="must be below white"):
        dip.ops.levels(image, 150, 50)


@pytest.mark.parametrize("bits", [3, 8, 16, None])
@pytest.mark.parametrize("name", ["levels", "curves", "exposure"])
def test_it_starts_at_no_change(name, bits):
    image = noise(bits, color=True)
    np.testing.assert_allclose(getattr(dip.ops, name)(image).pixels, image.pixels, 0, 1e-4)


def test_auto_levels_ignore_a_stray_pixel_and_keep_gray_gray():
    pixels = np.random.default_rng(0).integers(80, 161, (40, 40, 3))
    pixels[0, :2] = (255, 255, 255), (120, 120, 120)
    result = dip.ops.levels(dip.Image(pixels), auto=True)
    assert result.report.values == {"black": 80, "white": 160}
    assert result.pixels[0, 1].tolist() == [128] * 3


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.dictionaries(st.integers(0, 255), st.integers(0, 255), max_size=6))
def test_a_curve_meets_its_points_and_never_overshoots(points):
    table = dip.ops.curves(RAMP, list(points.items())).pixels[0].astype(int)
    knots = sorted(({0: 0, 255: 255} | points).items())
    for (r1, s1), (r2, s2) in pairwise(knots):
        steps = np.diff(table[r1 : r2 + 1])
        assert (table[r1], table[r2]) == (s1, s2) and np.abs(steps).sum() == abs(s2 - s1)


def test_a_curve_has_no_kink_and_can_take_one_channel():
    ramp = dip.Image(np.linspace(0, 1, 101)[None])
    slopes = np.diff(dip.ops.curves(ramp, [(0.25, 0.6)]).pixels[0]) * 100
    assert np.abs(np.diff(slopes)).max() < 0.3  # straight lines would jump by 1.87
    gray = dip.Image(np.full((1, 1, 3), 100), 8)
    assert dip.ops.curves(gray, "100,140", "red").pixels.tolist() == [[[140, 100, 100]]]


def test_a_stop_doubles_the_light():
    # In sRGB, 137 and 188 stand for a quarter and a half of white.
    assert dip.ops.exposure(dip.Image([[0, 137, 188]], 8), 1).pixels.tolist() == [[0, 188, 255]]


@pytest.mark.parametrize("gain", [1, 257, 1 / 255])
def test_the_clicked_pixel_becomes_the_gray_of_its_luma(gain):
    pixels = np.array([[(150, 120, 90), (50, 40, 30)]]) * gain
    result = dip.ops.white_balance(dip.Image(pixels), gray=(0, 0)).pixels / gain
    np.testing.assert_allclose(result, [[[125.55] * 3, [41.85] * 3]], atol=0.5)


def test_white_balance_finds_a_cast_and_takes_its_numbers_back():
    truth = np.random.default_rng(0).integers(0, 200, (60, 60, 3))
    tinted = dip.Image(half_up(truth * (1.2, 1.0, 0.7), 255), 8)
    found = dip.ops.white_balance(tinted)
    means = found.pixels.mean(axis=(0, 1))
    assert np.ptp(means) < 3 and found.report.values["temperature"] < -30
    again = dip.ops.white_balance(tinted, **found.report.values)
    np.testing.assert_allclose(again.pixels.astype(int), found.pixels, atol=1)
    gray = dip.Image(np.full((1, 1, 3), 100), 8)
    red, green, blue = dip.ops.white_balance(gray, temperature=30).pixels[0, 0]
    assert red > green > blue


def test_vibrance_spares_gray_and_pure_colors():
    colors = dip.Image([[(90, 90, 90), (200, 100, 0), (200, 150, 100)]], 8)
    assert dip.ops.vibrance(colors, 100).pixels.tolist() == [
        [[90, 90, 90], [200, 100, 0], [200, 125, 50]]
    ]


def test_shadows_gain_detail_and_the_bright_half_stays():
    pixels = np.repeat([[20] * 300 + [230] * 303], 9, axis=0)
    pixels[:, 100:104], pixels[:, 500:504] = 26, 220
    image = dip.Image(pixels, 8)
    lifted = dip.ops.shadows_highlights(image, 100, 0).pixels[4].astype(int)
    assert lifted[20] > 55 and lifted[102] - lifted[90] > 10 and np.ptp(lifted[310:480]) <= 1
    assert lifted[20] - lifted[297] < 8, "no halo along the edge"
    assert dip.ops.shadows_highlights(image, 0, 100).pixels[4, 580] < 200
    plan = dip.ops.find("shadows_highlights").plan(noise(16, (9, 1100)), {})
    box = Box(301, 3, 555, 5)
    assert same(plan.render(box), plan.render().part(box))


def test_pixelate_by_hand():
    image = dip.Image([[0, 1, 7], [2, 3, 4], [5, 6, 1]], 3)
    assert dip.ops.pixelate(image, 2).pixels.tolist() == [[2, 2, 6], [2, 2, 6], [6, 6, 1]]
    assert dip.ops.pixelate(image, 2, corner=(1, -3)).pixels.tolist() == [
        [0, 4, 4],
        *[[4, 4, 4]] * 2,
    ]
    cut_out = dip.Image([[200, 0]], 8, [[255, 0]])
    soft = dip.ops.pixelate(cut_out, 2, "blur")
    assert (soft.pixels.tolist(), soft.alpha.tolist()) == ([[200, 200]], [[128, 128]])


@pytest.mark.parametrize("name", ["mean", "weighted_mean", "gaussian", "degrade"])
def test_a_blur_softens_a_cut_out_without_a_dark_fringe(name):
    inside = np.arange(40) < 20
    image = dip.Image(np.tile(200 * inside, (5, 1)), 8, np.tile(255 * inside, (5, 1)))
    blur = getattr(dip.ops, name)
    assert np.array_equal(blur(image).alpha, image.alpha)
    soft = blur(image, alpha="blur")
    assert 0 < soft.alpha[2, 20] < soft.alpha[2, 19] < 255
    assert (soft.pixels[soft.alpha > 0] == 200).all()
    assert dip.ops.find(name).starting_values()["alpha"] == "blur"


def test_non_local_means_is_its_formula():
    rng = np.random.default_rng(1)
    pixels = np.where(np.arange(14)[:, None] < 7, 60, 180) + rng.normal(0, 10, (9, 14, 3))
    padded, expected = np.pad(pixels, [(3, 3), (3, 3), (0, 0)], "symmetric"), np.empty_like(pixels)
    for y, x in np.ndindex(9, 14):
        own = padded[y + 2 : y + 5, x + 2 : x + 5]
        others = [padded[y + j : y + j + 3, x + i : x + i + 3] for j, i in np.ndindex(5, 5)]
        weights = [np.exp(-max(((own - p) ** 2).mean() - 200, 0) / 64) for p in others]
        expected[y, x] = np.average([p[1, 1] for p in others], 0, weights)
    result = dip.ops.non_local_means(dip.Image(pixels), 10, patch=3, search=5)
    np.testing.assert_allclose(result.pixels, expected, atol=0.1)


def test_non_local_means_measures_the_noise_and_beats_a_blur():
    truth = np.where((np.indices((70, 270)) // 9).sum(axis=0) % 2, 70, 170)
    noisy = dip.Image(half_up(truth + np.random.default_rng(0).normal(0, 12, truth.shape), 255), 8)
    result = dip.ops.non_local_means(noisy)
    assert result.report.values["sigma"] == pytest.approx(12, abs=1.5)
    assert psnr(result.pixels, truth) > 4 + psnr(dip.ops.gaussian(noisy, 0.5).pixels, truth)


def test_auto_levels_gives_up_a_thousandth_at_each_end():
    pixels = np.repeat([5, 40, 100, 200, 250], [1, 10, 1978, 10, 1]).reshape(40, 50)
    found = dip.ops.levels(dip.Image(pixels, 8), auto=True).report.values
    assert (found["black"], found["white"]) == (40, 200)
