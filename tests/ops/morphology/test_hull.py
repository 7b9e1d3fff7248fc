import numpy as np
from hypothesis import given
from scipy import ndimage
from scipy.spatial import ConvexHull

import dipstudio as dip
from dipstudio import ops
from tests.ops.morphology.shapes import SQUARE, drawn, masks


def hull(mask):
    """By Qhull, with each center made a tiny triangle so that lines have a hull too."""
    points = np.argwhere(mask)[:, None] + np.array([[-1, -1], [1, 0], [0, 1]]) * 1e-5
    sides = ConvexHull(points.reshape(-1, 2)).equations
    return (np.dstack([*np.indices(mask.shape), np.ones(mask.shape)]) @ sides.T <= 0).all(axis=2)


@given(masks().map(lambda mask: mask[:, :40]).filter(np.any))
def test_hulls_hold_the_centers_inside_the_polygon(mask):
    labels, count = ndimage.label(mask, SQUARE)
    each = np.any([hull(labels == label) for label in range(1, count + 1)], axis=0)
    assert np.array_equal(ops.convex_hull(dip.Image(mask)).pixels, each)
    assert np.array_equal(ops.convex_hull(dip.Image(mask), "all").pixels, hull(mask))


def test_a_slanted_pair_gains_only_the_centers_on_its_line():
    pair = drawn("0 0 0 0 1; 0 0 0 0 0; 0 0 0 0 0; 0 0 0 0 0; 0 0 1 0 0")
    assert np.argwhere(ops.convex_hull(pair, "all").pixels).tolist() == [[0, 4], [2, 3], [4, 2]]


def test_nothing_has_no_hull():
    assert not ops.convex_hull(drawn("0 0; 0 0"), "all").pixels.any()
