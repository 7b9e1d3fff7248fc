import numpy as np
import pytest
from scipy import ndimage

import dipstudio as dip
from dipstudio.core.box import Box
from tests.pictures import half_up


@pytest.mark.parametrize("angle", [17, -100])
def test_a_large_turned_checkerboard_is_within_a_level_and_its_parts_equal_the_whole(angle):
    board = dip.Image(np.indices((1030, 1100)).sum(axis=0) % 2 * 255)
    plan = dip.ops.find("rotate").plan(board, {"angle": angle})
    whole = plan.render().pixels
    exact = ndimage.rotate(board.pixels / 1, angle, reshape=False, order=1, mode="grid-constant")
    assert np.abs(whole - half_up(exact, 255)).max() <= 1
    box = Box(490, 250, 555, 301)
    np.testing.assert_array_equal(plan.render(box).pixels, whole[box.slices])
    for y, x in np.argwhere(whole != half_up(exact, 255))[:3].tolist():
        assert plan.explain(x, y).value == (whole[y, x],)
