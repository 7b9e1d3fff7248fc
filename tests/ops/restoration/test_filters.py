import numpy as np
import pytest
from skimage import data

import dipstudio as dip
from tests.pictures import noise
from tests.windows import assert_is, literal

DEPTHS = [3, 8, 16, None]
MEANS = [
    ("geometric_mean", {}, lambda w: w.prod() ** (1 / 9)),
    ("harmonic_mean", {}, lambda w: 9 / (1 / w).sum() if w.all() else 0),
    ("contraharmonic_mean", {}, lambda w: (w**2.5).sum() / (w**1.5).sum()),
    ("contraharmonic_mean", {"order": 0}, np.mean),
    (
        "contraharmonic_mean",
        {"order": -2},
        lambda w: (1 / w).sum() / (w**-2).sum() if w.all() else 0,
    ),
    ("midpoint", {}, lambda w: (w.min() + w.max()) / 2),
    ("trimmed_mean", {}, lambda w: np.sort(w.flat)[2:-2].mean()),
    ("trimmed_mean", {"trim": 0}, np.mean),
    ("trimmed_mean", {"trim": 4}, np.median),
]


def psnr(image, clean):
    return 10 * np.log10(255**2 / np.mean((image.pixels - clean.astype(float)) ** 2))


@pytest.mark.parametrize("bits", DEPTHS)
@pytest.mark.parametrize(("name", "options", "formula"), MEANS)
def test_the_means_follow_their_formulas(name, options, formula, bits):
    image = dip.Image(np.abs(noise(bits, (11, 13), color=True).pixels), bits)
    assert_is(getattr(dip.ops, name)(image, **options), literal(image.pixels, formula))


@pytest.mark.parametrize(("name", "options", "formula"), MEANS[:5])
def test_a_window_with_negative_values_is_raised_and_lowered_again(name, options, formula):
    image = noise(None)
    expected = literal(image.pixels, lambda w: formula(w - min(w.min(), 0)) + min(w.min(), 0))
    assert_is(getattr(dip.ops, name)(image, **options), expected)


def test_a_high_order_survives_huge_values_and_black():
    result = dip.ops.contraharmonic_mean(dip.Image([[0, 0, 0, 1e30, 1e30]]), order=20)
    np.testing.assert_allclose(result.pixels, [[0, 0, 1e30, 1e30, 1e30]], rtol=1e-6)


def test_a_larger_trimmed_mean_and_too_much_trimming():
    image = noise(16)
    expected = literal(image.pixels, lambda w: np.sort(w.flat)[5:-5].mean(), (7, 7))
    assert_is(dip.ops.trimmed_mean(image, 7, 5), expected)
    with pytest.raises(dip.Error, match="the most is 4"):
        dip.ops.trimmed_mean(image, 3, 5)


@pytest.mark.parametrize("bits", [1, 2, 8, 16, None])
def test_the_adaptive_median_follows_the_textbook_steps(bits):
    def steps(window):
        for cut in (2, 1, 0):
            part = window[cut : 7 - cut, cut : 7 - cut]
            if part.min() < np.median(part) < part.max():
                return window[3, 3] if part.min() < window[3, 3] < part.max() else np.median(part)
        return np.median(window)

    image = noise(bits)
    assert_is(dip.ops.adaptive_median(image), literal(image.pixels, steps, (7, 7)))


def test_the_adaptive_median_beats_every_plain_one_at_40_percent_impulses():
    clean = data.camera()
    chance = np.random.default_rng(0).random(clean.shape)
    noisy = dip.Image(np.where(chance < 0.2, 0, np.where(chance < 0.4, 255, clean)), 8)
    plain = max(psnr(dip.ops.median(noisy, size), clean) for size in (3, 5, 7, 9))
    assert psnr(dip.ops.adaptive_median(noisy), clean) > plain + 2


@pytest.mark.parametrize("bits", DEPTHS)
def test_the_adaptive_mean_follows_the_formula(bits):
    image = noise(bits)
    variance = 0.9 * float(image.pixels.var())
    expected = literal(
        image.pixels, lambda w: w[2, 2] - min(variance / w.var(), 1) * (w[2, 2] - w.mean()), (5, 5)
    )
    assert_is(dip.ops.adaptive_mean(image, 5, variance), expected)
    assert_is(dip.ops.adaptive_mean(image, 5, 0), image.pixels)


def test_the_noise_variance_is_estimated_from_the_selection():
    left = np.indices((100, 200))[1] < 100
    image = dip.Image(np.random.default_rng(0).normal(0, np.where(left, 10, 2)))
    for selection, variance in ((left, 100), (~left, 4)):
        report = dip.ops.adaptive_mean(image.select(selection)).report
        assert report.values["noise_variance"] == pytest.approx(variance, rel=0.1)


@pytest.mark.parametrize("bits", DEPTHS)
def test_the_bilateral_filter_follows_the_formula(bits):
    image = noise(bits, (11, 13), color=True)
    spread = float(np.ptp(image.pixels)) / 5
    y, x = np.mgrid[-3:4, -3:4]

    def formula(window):
        weights = np.exp(-(x**2 + y**2) / 2 - (window - window[3, 3]) ** 2 / (2 * spread**2))
        return (weights * window).sum() / weights.sum()

    error = dip.ops.bilateral(image, 1, spread).pixels - literal(image.pixels, formula, (7, 7))
    assert np.abs(error).max() <= (0.5 if bits else 0) + 1e-4 * spread


def test_bilateral_by_default_smooths_a_tenth_of_the_range():
    image = dip.Image([[0, 30, 10, 255, 220, 250]], 8)
    by_default = dip.ops.bilateral(image).pixels.tolist()
    assert by_default == dip.ops.bilateral(image, range_sigma=25.5).pixels.tolist()
    assert by_default != dip.ops.bilateral(image, range_sigma=20).pixels.tolist()
