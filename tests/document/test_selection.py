import numpy as np
from hypothesis import given
from hypothesis.extra.numpy import arrays

from dipstudio.core.box import Box
from dipstudio.document.selection import Selection, combined, ellipse

WHOLE = Box(0, 0, 9, 5)
masks = arrays(bool, WHOLE.shape)


def mask_of(selection):
    return selection.mask(WHOLE) if selection else np.zeros(WHOLE.shape, bool)


@given(masks.filter(np.any), masks)
def test_selections_combine_as_sets(first, second):
    old = Selection.of(first)
    for mode, expected in [
        ("replace", second),
        ("add", first | second),
        ("subtract", first & ~second),
        ("intersect", first & second),
    ]:
        np.testing.assert_array_equal(mask_of(combined(old, second, mode)), expected)


def test_an_ellipse_fills_its_box_and_may_leave_the_picture():
    assert ellipse((3, 4), Box(0, -1, 4, 4)).astype(int).tolist() == [
        [1] * 4,
        [1] * 4,
        [0, 1, 1, 0],
    ]
