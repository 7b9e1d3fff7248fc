import statistics
from dataclasses import replace

import numpy as np
import pytest

import dipstudio as dip

VALUES = np.random.default_rng(0).integers(0, 60000, (2, 4, 3, 5, 6), np.uint16)  # t, z, c
FORMULAS = {
    "max": max,
    "min": min,
    "mean": lambda values: int(sum(values) / len(values) + 0.5),
    "median": lambda values: int(statistics.median(values) + 0.5),
    "sum": sum,
    "std": statistics.stdev,
}


@pytest.mark.parametrize("method", FORMULAS)
@pytest.mark.parametrize(("axis", "place"), [(None, 1), ("t", 0), ("c", 2)])
def test_it_is_the_formula_along_one_axis(method, axis, place):
    found = dip.ops.project_stack(dip.Stack(VALUES, "tzc"), method, axis)
    expected = np.apply_along_axis(lambda line: FORMULAS[method](line.tolist()), place, VALUES)
    np.testing.assert_allclose(found.pixels, expected, rtol=1e-6)
    assert found.bits == (None if method in ("sum", "std") else 16)


@pytest.mark.parametrize(
    ("method", "expected"), [("max", 6), ("mean", 3), ("median", 2), ("sum", 9), ("std", 7**0.5)]
)
def test_nan_is_left_out(method, expected):
    stack = dip.Stack([[[np.nan]], [[1.0]], [[2.0]], [[6.0]]], "t", spacing=dip.Spacing(2, 2, "m"))
    found = dip.ops.project_stack(stack, method)
    assert found.pixels.item() == pytest.approx(expected) and found.spacing.x == 2


def test_one_plane_is_no_stack():
    with pytest.raises(dip.UnsuitableImage, match="needs several slices"):
        dip.ops.project_stack(dip.Image([[1]]))


def test_a_profile_is_the_mean_of_the_selection_or_a_pixel():
    stack, mask = dip.Stack(VALUES[0], "zc"), np.eye(5, 6, dtype=bool)
    means = dip.ops.profile_stack(stack.select(mask)).tables["profile"]["mean"]
    np.testing.assert_allclose(means, VALUES[0][:, :, mask].mean(axis=2).ravel())
    curves = dip.ops.profile_stack(stack, (4, 2)).plots["profile"].curves
    assert [each.y.tolist() for each in curves] == VALUES[0, :, :, 2, 4].T.tolist()


def test_a_substack_holds_the_listed_planes_in_their_order():
    values = np.arange(7 * 2, dtype=np.uint8).reshape(7, 2, 1, 1)
    stack = dip.Stack(values, "zc")
    stack = dip.Stack.of(replace(stack.axes, z_step=0.5), list(stack))
    kept = dip.ops.substack(stack, "2", "7-1-3")
    assert kept.pixels.ravel().tolist() == [13, 7, 1] and kept.axes.z_step == 1.5
    assert kept.channels == stack.channels[1:]
    assert dip.ops.substack(stack, slice_numbers="1, 2, 4").axes.z_step is None
    with pytest.raises(dip.Error, match="no slice 8"):
        dip.ops.substack(stack, slice_numbers="2-8")


def test_a_projection_shows_what_shows_in_any_plane():
    planes = [dip.Image([[5, 5, 5]], 8, [alpha]) for alpha in ([255, 0, 0], [40, 90, 0])]
    assert dip.ops.project_stack(dip.Stack(planes)).alpha.tolist() == [[255, 90, 0]]
