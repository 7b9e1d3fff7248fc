from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.spatial.distance import mahalanobis
from skimage import data, filters

import dipstudio as dip
from tests.pictures import noise

counts_of_3_bits = st.lists(st.integers(0, 6), min_size=8, max_size=8).filter(
    lambda counts: np.count_nonzero(counts) > 1
)


def picture(counts):
    return dip.Image([np.repeat(np.arange(8), counts)], 3)


def variances(image, thresholds):
    """The between-class and within-class variance, as fractions."""
    values = image.pixels.ravel().tolist()
    mean = Fraction(sum(values), len(values))
    between = within = 0
    for low, high in zip((-1, *thresholds), (*thresholds, image.peak), strict=True):
        if members := [r for r in values if low < r <= high]:
            own = Fraction(sum(members), len(members))
            between += len(members) * (own - mean) ** 2
            within += sum((r - own) ** 2 for r in members)
    return between / len(values), within / len(values)


@given(counts_of_3_bits)
def test_both_of_otsus_criteria_pick_the_reported_threshold(counts):
    image = picture(counts)
    found = dip.ops.find_threshold(image).values
    assert found["threshold"] == max(range(8), key=lambda t: variances(image, [t])[0])
    assert found["threshold"] == min(range(8), key=lambda t: variances(image, [t])[1])
    between, within = map(float, variances(image, [found["threshold"]]))
    assert (found["between_variance"], found["within_variance"]) == pytest.approx((between, within))
    assert found["separability"] == pytest.approx(between / (between + within))


@given(st.integers(1, 999), st.integers(1, 999), st.integers(1, 20000), st.integers(0, 20000))
def test_of_two_equal_maxima_otsu_takes_the_smaller(outer, middle, gap, first):
    row = np.repeat(first + gap * np.arange(3), [outer, middle, outer])
    assert dip.ops.find_threshold(dip.Image([row], 16)).values["threshold"] == first


def test_threshold_is_otsu_by_default_and_shows_its_curve():
    result = dip.ops.threshold(dip.Image(data.coins()))
    assert result.report.values["threshold"] == filters.threshold_otsu(data.coins()) == 107
    assert result.is_binary and np.array_equal(result.pixels, data.coins() > 107)
    plot = result.report.plots["between_variance"]
    assert plot.over_histogram and plot.curves[0].x[plot.curves[0].y.argmax()] == 107


@pytest.mark.parametrize("level", [-1e300, -0.5, 0, 3, 3.5, 7, 300])
def test_each_comparison_at_any_level(level):
    image = noise(3)
    for inclusive, above in ((False, image.pixels > level), (True, image.pixels >= level)):
        for invert in (False, True):
            result = dip.ops.threshold(image, level, inclusive=inclusive, invert=invert)
            assert np.array_equal(result.pixels, above != invert)


def test_a_float_pixel_equals_the_level_as_typed():
    image = dip.Image([[0.1, 0.2, np.nan]])
    assert dip.ops.threshold(image, 0.1).pixels.tolist() == [[0, 1, 0]]
    assert dip.ops.threshold(image, 0.1, inclusive=True).pixels.tolist() == [[1, 1, 0]]


@pytest.mark.parametrize("method", ["otsu", "iterative", "triangle", "mean", "median"])
@pytest.mark.parametrize("level", [90, 0.3, 1.0, -7.5, 0.7])
def test_nothing_of_a_flat_image_is_above_its_threshold(method, level):
    assert not dip.ops.threshold(dip.Image([[level] * 3]), method=method).pixels.any()


@given(counts_of_3_bits, st.integers(-5, 20))
def test_the_iteration_ends_halfway_between_the_means(counts, initial):
    image = picture(counts)
    level = dip.ops.find_threshold(image, "iterative", initial).values["threshold"]
    values = image.pixels
    assert level == pytest.approx(
        (values[values > level].mean() + values[values <= level].mean()) / 2
    )


@pytest.mark.parametrize("sample", [data.camera, data.coins, data.page, data.moon])
def test_the_triangle_agrees_with_scikit_image(sample):
    found = dip.ops.find_threshold(dip.Image(sample()), "triangle").values["threshold"]
    assert found == filters.threshold_triangle(sample())


def test_a_selection_confines_the_statistics():
    image = dip.Image([[0, 10, 20, 200]]).select([[1, 1, 1, 0]])
    assert dip.ops.find_threshold(image, "mean").values["threshold"] == 10


@given(counts_of_3_bits, st.integers(2, 5))
def test_multi_otsu_is_the_best_of_all_splits(counts, classes):
    image = picture(counts)
    result = dip.ops.threshold_multiple(image, classes=classes)
    found = result.report.tables["classes"]["up_to"][:-1]
    best = max(variances(image, split)[0] for split in combinations(range(8), classes - 1))
    assert variances(image, found)[0] == best
    assert result.report.values["between_variance"] == pytest.approx(float(best))
    assert np.array_equal(result.pixels, sum(image.pixels > level for level in found))


def test_multi_otsu_parts_five_humps_at_16_bits():
    classes = np.random.default_rng(0).integers(0, 5, (200, 200))
    image = dip.Image(classes * 13000 + noise(13, (200, 200)).pixels, 16)
    assert np.array_equal(dip.ops.threshold_multiple(image, classes=5).pixels, classes)


def test_given_levels_paint_numbers_or_means():
    image = dip.Image([[0, 1, 2, 3, 4, 7]], 3)
    assert dip.ops.threshold_multiple(image, [3, 1]).pixels.tolist() == [[0, 0, 1, 1, 2, 2]]
    means = dip.ops.threshold_multiple(image, [1, 3], paint="means")
    assert means.bits == 3 and means.pixels.tolist() == [[1, 1, 3, 3, 6, 6]]


def test_nan_is_background_and_is_explained_so():
    plan = dip.ops.find("threshold_multiple").plan(dip.Image([[np.nan, 0.9]]), {"levels": [0.5]})
    assert plan.render().pixels.tolist() == [[0, 1]] and plan.explain(0, 0).value == (0,)


def test_the_local_mean_is_exact_where_a_pixel_equals_it():
    image = noise(2, (40, 40))
    sums = ndimage.correlate(image.pixels.astype(int), np.ones((3, 3), int), mode="nearest")
    result = dip.ops.threshold_local(image, "mean", 3, offset=0)
    assert np.array_equal(result.pixels, 9 * image.pixels > sums)


def test_sauvola_and_gaussian_agree_with_other_libraries():
    page, inner = data.page(), np.s_[12:-12, 12:-12]
    sauvola = page > filters.threshold_sauvola(page, 25, 0.2, 128)
    assert np.array_equal(dip.ops.threshold_local(dip.Image(page)).pixels[inner], sauvola[inner])
    mean = ndimage.gaussian_filter(page.astype(float), 25 / 6, radius=12, mode="nearest")
    result = dip.ops.threshold_local(dip.Image(page), "gaussian", offset=10)
    assert np.array_equal(result.pixels, page > mean - 10)


def test_the_unevenly_lit_page_comes_out_clean():
    page = dip.Image(data.page())
    dark_margin, dark_print, bright_print = (
        np.s_[133:149, :60],
        np.s_[50:120, 5:80],
        np.s_[50:120, 290:370],
    )
    assert dip.ops.threshold(page).pixels[dark_margin].mean() < 0.1
    paper = dip.ops.threshold_local(page).pixels
    assert paper[dark_margin].mean() > 0.99
    assert 0.7 < paper[dark_print].mean() < 0.9 and 0.7 < paper[bright_print].mean() < 0.9


def test_nan_does_not_darken_its_neighbors():
    pixels = np.full((9, 9), 0.8)
    pixels[4, 4] = np.nan
    assert np.array_equal(dip.ops.threshold_local(dip.Image(pixels)).pixels, pixels == 0.8)


def test_the_color_radius_itself_lies_outside():
    image = dip.Image([[[13, 14, 10], [13, 13, 10]]])
    assert dip.ops.threshold_color(image, [10, 10, 10], 5).pixels.tolist() == [[0, 1]]


def test_mahalanobis_follows_the_covariance_of_the_patch():
    image = dip.Image(data.astronaut()[100:400:10, 100:400:10])
    samples = image.pixels[2:8, 9:15].reshape(-1, 3)
    center, inverse = samples.mean(axis=0), np.linalg.inv(np.cov(samples.T))
    expected = [[mahalanobis(z, center, inverse) < 3 for z in row] for row in image.pixels]
    result = dip.ops.threshold_color(image, metric="mahalanobis", patch=(9, 2, 6, 6))
    assert result.pixels.tolist() == expected and 0 < result.pixels.mean() < 1
