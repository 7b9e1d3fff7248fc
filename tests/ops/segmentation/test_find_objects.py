import numpy as np
import pytest
from scipy import ndimage
from skimage import data

import dipstudio as dip

CENTERS = [(30, 30), (52, 30), (110, 35), (40, 90), (95, 85), (130, 110), (0, 129)]


def spots(zoom=1):
    """Seven disks of radius 12, of which two touch, one is dim and one fills a corner."""
    y, x = np.indices((130 * zoom, 160 * zoom)) / zoom
    away = np.array([np.hypot(x - cx, y - cy) for cx, cy in CENTERS])
    truth = (away.argmin(axis=0) + 1) * (away.min(axis=0) <= 12)
    return truth, ndimage.gaussian_filter(np.array([0, 1, 1, 0.4, 1, 0.8, 1, 1])[truth], zoom)


def assert_found(image, truth, polarity):
    found = dip.ops.find_objects(image)
    assert (found.report.values["count"], found.report.values["polarity"]) == (7, polarity)
    for label in range(1, 8):
        true = truth == label
        own = found.pixels == np.bincount(found.pixels[true]).argmax()
        assert (true & own).sum() / (true | own).sum() > 0.75


@pytest.mark.parametrize("zoom", [1, 4])
@pytest.mark.parametrize("polarity", ["bright", "dark"])
def test_objects_are_found_at_any_size_under_noise_and_uneven_light(zoom, polarity):
    truth, levels = spots(zoom)
    noise = np.random.default_rng(0).normal(0, 0.08, truth.shape)
    levels = (levels if polarity == "bright" else -levels) + np.linspace(0, 1.5, 160 * zoom) + noise
    assert_found(dip.Image(1e4 * levels), truth, polarity)


def test_hot_pixels_do_not_hide_the_objects():
    truth, levels = spots()
    levels[5::31, 7::43] = 80
    assert_found(dip.Image(levels), truth, "bright")


def test_one_brilliant_object_does_not_hide_the_others():
    _, levels = spots()
    levels[10:18, 140:148] = 25
    assert dip.ops.find_objects(dip.Image(levels), 24).report.values["count"] == 8


def test_grains_that_fill_the_picture_are_parted_along_their_seams():
    y, x = np.indices((120, 150))
    grains = y // 30 * 5 + x // 30
    seams = ndimage.morphological_gradient(grains, 3) > 0
    levels = ndimage.gaussian_filter(np.where(seams, 0.2, 0.7 + grains % 3 / 8), 1)
    found = dip.ops.find_objects(dip.Image(levels)).pixels
    assert sorted(found[15::30, 15::30].flat) == list(range(1, 21)) and found.max() == 20


def test_objects_that_differ_only_in_hue_are_found():
    truth, levels = spots()
    colors = (60, 160, 90) + levels[..., None] * (120, -60, 0)
    assert_found(dip.Image(colors.astype(np.uint8)), truth, "bright")


@pytest.mark.parametrize("gray", [False, True])
@pytest.mark.parametrize("angle", [0, 15, 30, 45, 90])
def test_two_disks_that_overlap_by_half_are_two_and_long_objects_one(angle, gray):
    y, x = np.indices((100, 100)) - 50
    z = (x + 1j * y) * np.exp(1j * np.radians(angle)).round(12)
    pair = np.minimum(abs(z), abs(z - 11)) <= 10
    ellipse, bar = np.hypot(z.real / 40, z.imag / 10) <= 1, (abs(z.real) < 40) & (abs(z.imag) < 5)
    images = [dip.Image(20 + 180 * each if gray else each) for each in (pair, ellipse, bar)]
    assert [dip.ops.find_objects(image).pixels.max() for image in images] == [2, 1, 1]
    assert dip.ops.find_objects(images[0], split=0).pixels.max() == 1


def test_a_shallower_watershed_parts_these_disks_too():
    y, x = np.indices((40, 50)) - 20
    pair = dip.Image(np.minimum(np.hypot(x, y), np.hypot(x - 11, y)) <= 10)
    assert dip.ops.watershed(pair, depth=0.05).pixels[20, [20, 31]].tolist() == [1, 2]


def test_the_coins_are_24_and_an_empty_picture_has_nothing():
    noise = np.random.default_rng(1).normal(size=(150, 150))
    pictures = data.coins(), 255 - data.coins(), np.full((40, 40), 7), noise
    assert [dip.ops.find_objects(dip.Image(p)).pixels.max() for p in pictures] == [24, 24, 0, 0]


def test_the_settings_drop_the_faint_and_the_small():
    image = dip.Image(spots()[1])
    assert dip.ops.find_objects(image, sensitivity=0.1).pixels[35, 110] == 0
    large = dip.ops.find_objects(image, min_area=200).pixels
    assert (large.max(), large[129, 0]) == (6, 0)
