import math
from fractions import Fraction

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage import data

import dipstudio as dip
from dipstudio import ops
from dipstudio.core.explanation import Listing
from tests.pictures import half_up, noise, same, with_nan

counts = st.lists(st.integers(0, 6), min_size=8, max_size=8).filter(any)


def image_of(counts):
    return dip.Image([np.repeat(range(8), counts)], 3)


def rounded_cdf(counts):
    return [
        math.floor(7 * Fraction(int(n), sum(counts)) + Fraction(1, 2)) for n in np.cumsum(counts)
    ]


@pytest.mark.parametrize("bits", [1, 8, 16])
def test_equalize_gives_each_pixel_its_rank(bits):
    image = noise(bits)
    shares = (image.pixels.ravel() <= image.pixels[..., None]).mean(axis=-1)
    expected = half_up(image.peak * shares, image.peak)
    np.testing.assert_array_equal(ops.equalize(image).pixels, expected)


def test_equalize_leaves_nan_out():
    result = ops.equalize(dip.Image([[0.1, np.nan, 0.11, 0.2, 0.9]]))
    np.testing.assert_array_equal(result.pixels, [[0.25, np.nan, 0.5, 0.75, 1]])


def test_color_keeps_its_hue_or_goes_channel_by_channel():
    image = dip.Image([[[10, 20, 30], [20, 40, 90]]])
    assert ops.equalize(image).pixels[0, 0].tolist() == [64, 128, 192]
    apart = ops.equalize(image, "each")
    assert apart.pixels[0].tolist() == [[128] * 3, [255] * 3]
    assert apart.report.tables["blue_mapping"]["level"].tolist() == [30, 90]


@pytest.mark.parametrize("name", ["equalize", "match_histogram"])
@pytest.mark.parametrize("bits", [3, 16])
def test_the_explanation_marks_the_row_of_the_pixel(name, bits):
    image = noise(bits)
    plan = ops.find(name).plan(image, {})
    for x, y in [(0, 0), (7, 3), (22, 18)]:
        listing = next(b for b in plan.explain(x, y).blocks if isinstance(b, Listing))
        marked = list(listing.table)[listing.marked_row]
        assert marked["r"] == image.pixels[y, x]
        assert marked["n"] == (image.pixels == image.pixels[y, x]).sum()
        assert [*marked.values()][-1] == plan.render().pixels[y, x]


@given(counts, counts)
def test_matching_follows_the_rule(source, target):
    s, g = rounded_cdf(source), rounded_cdf(target)
    used = [z for z in range(8) if target[z]]
    image = image_of(source)
    expected = [min(used, key=lambda z: (abs(g[z] - s[r]), -g[z], z)) for r in image.pixels[0]]
    assert ops.match_histogram(image, target).pixels[0].tolist() == expected
    assert ops.match_histogram(image, other=image_of(target)).pixels[0].tolist() == expected


def test_a_drawn_curve_spans_the_levels():
    image = noise(8, (100, 100))
    assert ops.match_histogram(image, [0, 1]).pixels.mean() == pytest.approx(170, abs=1.5)
    assert ops.match_histogram(noise(1), [0, 0, 0, 0, 1, 1]).pixels.all()


def test_matching_another_image_of_any_depth():
    assert set(ops.match_histogram(noise(8), other=noise(2)).pixels.flat) == {0, 85, 170, 255}
    result = ops.match_histogram(with_nan(), other=noise(None))
    assert np.nanmedian(result.pixels) == pytest.approx(np.median(noise(None).pixels), abs=2)


def test_each_channel_is_matched_to_its_own():
    result = ops.match_histogram(
        noise(color=True), other=dip.Image([[[9, 99, 199]]]), channels="each"
    )
    assert (result.pixels == (9, 99, 199)).all()


@pytest.mark.parametrize("values", [{"target": [0, 0]}, {"target": [1, 1], "other": noise()}])
def test_a_senseless_target_is_refused(values):
    with pytest.raises(dip.Error, match="target"):
        ops.match_histogram(noise(), **values)


@pytest.mark.parametrize("bits", [3, 8])
def test_one_tile_without_a_limit_is_plain_equalization(bits):
    assert same(ops.equalize_local(noise(bits), 1, 256), ops.equalize(noise(bits)))


@pytest.mark.parametrize("bits", [8, 16, None])
def test_local_equalization_is_near_that_of_opencv(bits):
    tops = (data.camera() + 0.9999) / 256  # of each level's bin, where the CDF holds all of it
    result = ops.equalize_local(dip.Image(np.floor(tops * 2**bits) if bits else tops, bits), 8, 3)
    gaps = np.abs(result.pixels * (255 / result.peak) - cv2.createCLAHE(3).apply(data.camera()))
    assert gaps.mean() < 1.5 and gaps.max() < 6
