import numpy as np
import pytest
from scipy import ndimage

import dipstudio as dip
from dipstudio.ops.segmentation.label_conversion import looks_like_labels
from tests.pictures import noise

TOUCHING = np.zeros((16, 26), np.int32)
TOUCHING[2:13, 2:12], TOUCHING[2:13, 12:23], TOUCHING[5, 5], TOUCHING[0, 25] = 4, 7, 0, 9
LABELS = dip.Image.labels(TOUCHING)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *((name, {}) for name in ("erode", "opening", "boundary", "skeleton", "thin", "prune")),
        *((name, {}) for name in ("fill_holes", "convex_hull", "clear_border", "majority")),
        ("closing", {"border": "zero"}),
        ("top_hat", {"element": "disk:5"}),
        ("skeleton", {"method": "morphological"}),
        ("remove_small", {"area": 5}),
        ("remove_small", {"target": "holes"}),
        ("reconstruct", {"element": "square:3"}),
    ],
)
def test_each_object_is_treated_as_if_alone_and_keeps_its_number(name, values):
    plan = dip.ops.find(name).plan(LABELS, values)
    result = plan.render()
    assert result.is_labels
    for label in (4, 7, 9):
        alone = getattr(dip.ops, name)(dip.Image(label == TOUCHING), **values)
        assert np.array_equal(result.pixels == label, alone.pixels)
    for x, y in [(0, 0), (5, 5), (11, 7), (12, 7), (25, 0)]:
        assert plan.explain(x, y).value == (result.pixels[y, x],)


def test_objects_grow_into_the_background_and_the_nearest_wins():
    row = dip.Image.labels(np.array([[9, 2, 0, 0, 0, 0, 5, 0, 0, 0, 0]]))
    assert dip.ops.dilate(row, "row:7").pixels.tolist() == [[9, 2, 2, 2, 5, 5, 5, 5, 5, 5, 0]]
    thick = dip.ops.thicken(LABELS, 1).pixels
    assert np.array_equal(thick[TOUCHING > 0], TOUCHING[TOUCHING > 0])
    assert np.array_equal(thick > 0, dip.ops.thicken(dip.Image(TOUCHING > 0), 1).pixels)


def test_an_object_in_a_hole_stays():
    rings = np.pad(np.pad(np.pad(np.pad([[0]], 1, constant_values=2), 1), 1, constant_values=1), 1)
    filled = dip.ops.fill_holes(dip.Image.labels(rings))
    assert filled.pixels[4].tolist() == [0, 1, 1, 2, 2, 2, 1, 1, 0]
    assert filled.report.values == {"holes_filled": 2}


def test_distances_end_where_another_object_begins():
    expected = sum(ndimage.distance_transform_edt(label == TOUCHING) for label in (4, 7, 9))
    np.testing.assert_allclose(dip.ops.distance_transform(LABELS).pixels, expected, 1e-6)


def test_counts_keep_touching_objects_apart():
    cleaned = dip.ops.remove_small(LABELS, area=5)
    assert cleaned.report.values == {"objects_removed": 1}
    assert dip.ops.measure_regions(cleaned).values["count"] == 2
    assert dip.ops.label(LABELS).report.values["count"] == 3
    basins = dip.ops.watershed(LABELS, depth=0.5).pixels
    assert np.array_equal(basins > 0, TOUCHING > 0)
    assert not set(basins[TOUCHING == 4]) & set(basins[TOUCHING == 7])


def test_labels_outside_a_selection_stay_and_huge_numbers_survive():
    huge = dip.Image.labels(TOUCHING * 200_000_000)
    left = np.indices(TOUCHING.shape)[1] < 12
    eroded = dip.ops.erode(huge.select(left)).pixels
    assert np.array_equal(eroded[~left], huge.pixels[~left])
    assert eroded[9, [2, 3, 11]].tolist() == [0, 800_000_000, 0]


def test_a_gray_file_of_labels_is_recognized_and_converted():
    gray = dip.Image(TOUCHING, 16)
    assert looks_like_labels(gray) and not looks_like_labels(noise(16))
    converted = dip.ops.to_labels(gray)
    assert converted.is_labels and np.array_equal(converted.pixels, TOUCHING)
    assert converted.report.values == {"count": 3}
    with pytest.raises(dip.Error, match=r"whole numbers from 0 up, not 0\.5"):
        dip.ops.to_labels(dip.Image([[0.5, 2]]))


def test_the_watershed_counts_the_basins_that_it_gives():
    relief = np.full((9, 15), 10, np.uint8)
    relief[4, 11] = 60
    found = dip.ops.watershed(dip.Image(relief), [(3, 4), (11, 4)], "intensity", lines=True)
    assert np.unique(found.pixels).tolist() == [0, 1] and found.report.values["count"] == 1
    assert found.report.notes == ["These markers are left without a basin: 2."]
    found = dip.ops.watershed(noise(), relief="intensity", depth=0, lines=True)
    assert np.unique(found.pixels).tolist() == list(range(found.report.values["count"] + 1))


@pytest.mark.parametrize("shape", [(70_000, 2), (2, 70_000)])
def test_places_past_16_bits(shape):
    pixels = np.ones(shape, np.uint8)
    assert dip.ops.grow_region(dip.Image(pixels), [(0, 0)]).pixels.all()
    pixels[0, 0] = 0
    assert dip.ops.distance_transform(dip.Image(pixels), "cityblock").pixels.max() == 70_000
    assert dip.ops.distance_transform(dip.Image(pixels), "chessboard").pixels.max() == 69_999


@pytest.mark.parametrize(
    "name", ["dilate", "closing", "opening", "morphological_gradient", "majority"]
)
@pytest.mark.parametrize(
    "element", ["square:3", "1 0 0 0; 0 1 1 1; 0 0 0 0", "1 1 0; 0 1 0; 0 0 1"]
)
def test_many_objects_at_once_are_each_as_if_alone(name, element):
    rng, numbers = np.random.default_rng(0), np.zeros((60, 70), np.int32)
    for label in rng.permutation(40) + 1:
        y, x = rng.integers(0, 56), rng.integers(0, 66)
        numbers[y : y + rng.integers(1, 9), x : x + rng.integers(1, 9)] = label
    expected, nearest = np.zeros_like(numbers), np.full(numbers.shape, np.inf)
    for label in np.unique(numbers)[1:]:
        distances = ndimage.distance_transform_edt(numbers != label)
        alone = getattr(dip.ops, name)(dip.Image(numbers == label), element).pixels
        won = (alone > 0) & (distances < nearest)
        expected[won], nearest[won] = label, distances[won]
    found = getattr(dip.ops, name)(dip.Image.labels(numbers), element)
    np.testing.assert_array_equal(found.pixels, expected)
