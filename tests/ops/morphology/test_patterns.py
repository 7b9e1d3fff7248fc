import numpy as np
import pytest
from hypothesis import given
from scipy import ndimage

import dipstudio as dip
from dipstudio import ops
from dipstudio.ops.morphology.hit_or_miss import PRESETS
from tests.ops.morphology.shapes import SQUARE, drawn, elements, masks


def literal(mask, cells, origin):
    plane, found = np.pad(mask, 5), True
    for y, x in np.argwhere(cells >= 0):
        found &= np.roll(plane, (origin[1] - y, origin[0] - x), (0, 1)) == cells[y, x]
    return found[5:-5, 5:-5]


@given(masks(), elements())
def test_quarter_turns_find_what_turning_the_picture_finds(mask, probe):
    cells, origin = np.where(probe["element"], 1, -1), probe["origin"]
    cells[-1, 0] = 0
    turned = [np.rot90(literal(np.rot90(mask, k), cells, origin), -k) for k in range(4)]
    assert np.array_equal(ops.hit_or_miss(dip.Image(mask), cells, False, origin).pixels, turned[0])

    result = ops.hit_or_miss(dip.Image(mask), cells, True, origin)

    assert np.array_equal(result.pixels, np.any(turned, axis=0))
    assert result.report.values["matches"] == result.pixels.sum()
    assert sorted(result.report.marks[0].places.tolist()) == np.argwhere(result.pixels.T).tolist()


@given(masks())
def test_end_points_are_the_pixels_with_one_neighbor(mask):
    around = ndimage.correlate(mask.astype(int), SQUARE, mode="constant")
    for name, count in (("End points", 2), ("Isolated points", 1)):
        found = ops.hit_or_miss(dip.Image(mask), **PRESETS[name])
        assert np.array_equal(found.pixels, mask & (around == count))


@pytest.mark.parametrize(
    ("name", "picture", "places"),
    [
        ("Corners", "1 1 1; 1 1 1; 1 1 1", [[0, 0], [0, 2], [2, 0], [2, 2]]),
        ("T junctions", "0 1 0; 1 1 0; 0 1 0", [[1, 1]]),
        ("T junctions", "1 0 1; 0 1 0; 0 0 1", [[1, 1]]),
        ("Y junctions", "0 1 0; 0 1 1; 1 0 0", [[1, 1]]),
    ],
)
def test_presets_find_their_namesakes(name, picture, places):
    assert np.argwhere(ops.hit_or_miss(drawn(picture), **PRESETS[name]).pixels).tolist() == places


def test_only_selected_matches_count():
    image = drawn("1 0 1 0 1").select([[1, 1, 1, 0, 0]])
    assert ops.hit_or_miss(image, **PRESETS["Isolated points"]).report.values == {"matches": 2}


def test_a_flood_of_matches_is_counted_but_not_marked():
    report = ops.hit_or_miss(dip.Image(np.tile([[1, 0], [0, 0]], (700, 500))), "0 1 0").report
    assert report.values == {"matches": 350_000} and not report.marks and report.notes


def test_eighth_turns_need_a_small_element():
    with pytest.raises(dip.Error, match="3 × 3"):
        ops.hit_or_miss(drawn("1"), "row:5", rotations=8)
