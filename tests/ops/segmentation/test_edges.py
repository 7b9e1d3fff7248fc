import numpy as np
import pytest
from scipy import ndimage
from skimage import data, feature

import dipstudio as dip
from tests.pictures import noise

STEP = dip.Image(np.tile(np.repeat([40, 200], 15), (20, 1)))
DISK = dip.Image(np.where(np.hypot(*np.indices((61, 61)) - 30) <= 18, 200, 40))


@pytest.mark.parametrize(
    "name",
    ["detect_points", "detect_lines", "detect_edges", "marr_hildreth", "canny", "fuzzy_edges"],
)
@pytest.mark.parametrize("level", [0, 201, 65535, 0.3])
def test_a_flat_image_has_nothing_to_find(name, level):
    assert getattr(dip.ops, name)(dip.Image(np.full((20, 37), level))).pixels.max() < 1e-9


@pytest.mark.parametrize(
    ("direction", "line"),
    [
        ("horizontal", [[0, 0, 0], [1, 1, 1], [0, 0, 0]]),
        ("vertical", [[0, 1, 0], [0, 1, 0], [0, 1, 0]]),
        ("45", [[0, 0, 1], [0, 1, 0], [1, 0, 0]]),
        ("-45", [[1, 0, 0], [0, 1, 0], [0, 0, 1]]),
    ],
)
def test_each_mask_answers_its_own_line(direction, line):
    bright = dip.Image(10 * np.array(line))
    for mask in ("horizontal", "vertical", "45", "-45", "all"):
        expected = 60 if mask in (direction, "all") else 0
        assert dip.ops.detect_lines(bright, mask).pixels[1, 1] == expected
    dark = dip.ops.negative(bright)
    assert dip.ops.detect_lines(dark, direction, threshold=60).pixels[1, 1] == 1
    assert dip.ops.detect_lines(dark, direction, "positive").pixels[1, 1] == 0


@pytest.mark.parametrize("sigma", [0, 1.5])
def test_edges_are_where_the_smoothed_sobel_reaches_the_threshold(sigma):
    image = noise()
    smoothed = ndimage.gaussian_filter(np.pad(image.pixels * 1.0, 9, "edge"), sigma)
    sizes = np.hypot(ndimage.sobel(smoothed, 0), ndimage.sobel(smoothed, 1))[9:-9, 9:-9]
    level = np.median(sizes) + 0.01
    assert np.array_equal(dip.ops.detect_edges(image, sigma, level).pixels, sizes >= level)


@pytest.mark.parametrize("name", ["canny", "marr_hildreth"])
@pytest.mark.parametrize("sigma", [0, 1, 1.4, 3])
def test_a_step_gives_one_straight_line_as_explained(name, sigma):
    plan = dip.ops.find(name).plan(STEP, {"sigma": sigma})
    edges = plan.render().pixels
    assert (edges == edges[0]).all() and np.flatnonzero(edges[0]).tolist() in ([14], [15])
    assert [plan.explain(x, 9).value[0] for x in range(30)] == edges[9].tolist()


@pytest.mark.parametrize("name", ["canny", "marr_hildreth"])
def test_a_disk_gives_one_closed_ring(name):
    edges = getattr(dip.ops, name)(DISK).pixels
    assert ndimage.label(edges, np.ones((3, 3)))[1] == 1 and ndimage.label(edges == 0)[1] == 2
    assert np.abs(np.hypot(*np.argwhere(edges).T - 30) - 18).max() < 1.5


def test_a_zero_between_two_signs_is_a_crossing_and_a_ramp_is_none():
    assert dip.ops.marr_hildreth(dip.Image([[0, 0, 0, 5, 10, 10, 10]]), 0, 0).pixels.tolist() == [
        [0, 0, 0, 1, 0, 0, 0]
    ]
    ramp = dip.Image(np.tile(np.arange(60) * 3, (5, 1)))
    assert not dip.ops.marr_hildreth(ramp, threshold=0).pixels.any()


def test_cannys_stages_follow_from_each_other():
    image = dip.Image(data.camera()[50:250, 150:350])
    stages = {
        stage: dip.ops.canny(image, 2, 20, 60, stage).pixels
        for stage in dip.ops.find("canny").parameters["stage"].kind.options
    }
    smoothed = ndimage.gaussian_filter(np.pad(image.pixels * 1.0, 9, "edge"), 2)
    gy, gx = (ndimage.sobel(smoothed, axis)[9:-9, 9:-9] for axis in (0, 1))
    np.testing.assert_allclose(stages["smoothed"], smoothed[9:-9, 9:-9], atol=0.51)
    gradient = stages["magnitude"] * np.exp(1j * np.radians(stages["angle"]))
    np.testing.assert_allclose(gradient, gx + 1j * gy, atol=0.05)
    peaks = stages["suppressed"]
    assert np.array_equal(peaks[peaks > 0], stages["magnitude"][peaks > 0])
    assert np.array_equal(stages["strong_and_weak"], (peaks >= 20) + 2 * (peaks >= 60))
    linked = ndimage.binary_propagation(peaks >= 60, np.ones((3, 3)), peaks >= 20)
    assert np.array_equal(stages["linked"], linked) and not np.array_equal(linked, peaks >= 20)
    theirs = feature.canny(image.pixels * 1.0, 2, 20, 60, mode="nearest")
    for one, other in ((linked, theirs), (theirs, linked)):
        assert ndimage.binary_dilation(other, np.ones((3, 3)))[one].mean() > 0.93


def test_fuzzy_edges_grade_a_difference_by_the_gaussian():
    image = dip.Image([[0, 0, 0], [0, 10, 0], [0, 0, 0]])
    grade = 100  # 255·(1 − exp(−½))
    everywhere = dip.ops.fuzzy_edges(image, 10).pixels
    assert everywhere.tolist() == [[0, grade, 0], [grade, grade, grade], [0, grade, 0]]
    assert np.array_equal(dip.ops.fuzzy_edges(image, 10, "adjacent").pixels, image.pixels * 10)
