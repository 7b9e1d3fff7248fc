import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import dipstudio as dip
from dipstudio import ops
from tests.ops.morphology.shapes import SQUARE, drawn, masks

RINGS = "1 1 1 1 1 1 1 0; 1 0 0 0 1 0 1 0; 1 1 1 1 1 1 1 0"
NEIGHBORS = {4: ndimage.generate_binary_structure(2, 1), 8: SQUARE}


@given(masks())
def test_all_holes_are_filled_and_the_replay_gets_there(mask):
    plan = ops.find("fill_holes").plan(dip.Image(mask), {})
    replay, filled = plan.replay(), ndimage.binary_fill_holes(mask)
    assert np.array_equal(plan.render().pixels, filled)
    assert np.array_equal(replay.frame(replay.count - 1).pixels, filled)
    assert plan.report.values["holes_filled"] == ndimage.label(filled & ~mask)[1]


def test_only_clicked_holes_fill_from_their_seeds():
    plan = ops.find("fill_holes").plan(drawn(RINGS), {"seeds": [(3, 1), (7, 1), (0, 0)]})
    replay = plan.replay()
    rows = ["".join(map(str, replay.frame(n).pixels[1])) for n in range(replay.count)]
    assert rows == ["10001010", "10011010", "10111010", "11111010"]
    assert plan.render().pixels[1].tolist() == [1, 1, 1, 1, 1, 0, 1, 0]
    assert plan.report.notes == [f"The seed {s} lies in no hole." for s in ((7, 1), (0, 0))]
    with pytest.raises(dip.Error, match="outside"):
        ops.fill_holes(drawn(RINGS), [(8, 0)])


@given(masks(), st.sampled_from([4, 8]))
def test_clearing_the_border_removes_what_grows_from_it(mask, connectivity):
    edge = mask.copy()
    edge[1:-1, 1:-1] = False
    reached = ndimage.binary_propagation(edge, NEIGHBORS[connectivity], mask)
    assert np.array_equal(ops.clear_border(dip.Image(mask), connectivity).pixels, mask & ~reached)


def test_an_object_of_just_the_area_stays():
    image = drawn("1 1 0 1 0; 0 0 0 0 1; 1 0 0 0 0")
    assert ops.remove_small(image, 2).pixels.sum(axis=1).tolist() == [3, 1, 0]
    assert ops.remove_small(image, 2, connectivity=4).report.values == {"objects_removed": 3}


def test_small_holes_fill_but_a_notch_at_the_edge_does_not():
    assert ops.remove_small(drawn(RINGS), 3, "holes").pixels[1].tolist() == [1, 0, 0, 0, 1, 1, 1, 0]
    assert ops.remove_small(drawn(RINGS), 9, "holes").pixels[1].tolist() == [1] * 7 + [0]
