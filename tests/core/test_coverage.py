"""Soft selections."""

import numpy as np
import pytest

import dipstudio as dip

WEIGHTS = [[0, 0.25, 0.5, 1]]


@pytest.mark.parametrize(
    ("bits", "expected"), [(8, [10, 69, 128, 245]), (16, [10, 16389, 32768, 65525])]
)
def test_a_result_is_blended_by_coverage(bits, expected):
    image = dip.Image([[10] * 4], bits).select(WEIGHTS, soft=True)
    assert dip.ops.negative(image).pixels[0].tolist() == expected
    plan = dip.ops.find("negative").plan(image, {})
    assert [plan.explain(x, 0).value[0] for x in range(4)] == expected


def test_without_soft_any_weight_selects():
    assert dip.ops.negative(dip.Image([[0] * 4]).select(WEIGHTS)).pixels.tolist() == [
        [0, 255, 255, 255]
    ]


def test_statistics_take_what_is_covered_at_least_half():
    image = dip.Image([[1, 2, 30, 50]]).select(WEIGHTS, soft=True)
    assert dip.ops.histogram(image).values["mean"] == 40


def test_nan_without_a_share_stays_out():
    image = dip.Image([[1.0, 1, 1, 1]]).select(WEIGHTS, soft=True)
    found = dip.ops.add(image, dip.Image([[np.nan, 4, 4, 4]])).pixels
    assert found.tolist() == [[1, 2, 3, 5]]


def test_paint_on_a_clear_layer_keeps_its_color_at_the_soft_edge():
    clear = dip.Image([[0] * 4], alpha=[[0] * 4]).select(WEIGHTS, soft=True)
    painted = dip.ops.brush(clear, [(0, 0), (3, 0)], [200])
    assert painted.pixels.tolist() == [[0, 200, 200, 200]]
    assert painted.alpha.tolist() == [[0, 64, 128, 255]]


def test_weights_beyond_one_are_refused():
    with pytest.raises(dip.Error, match="from 0 to 1"):
        dip.Image([[1]]).select([[255]], soft=True)
