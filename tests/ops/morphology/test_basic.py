import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

import dipstudio as dip
from dipstudio import ops
from dipstudio.core.explanation import Grid
from tests.ops.morphology.shapes import drawn, elements, masks
from tests.pictures import KINDS, noise, same

PADDING = {"zero": "constant", "replicate": "edge", "mirror": "symmetric", "wrap": "wrap"}
PROBES = ["erode", "dilate", "opening", "closing", "morphological_gradient", "top_hat"]
borders = st.sampled_from(["neutral", *PADDING])
images = st.sampled_from(["1-bit", "3-bit", "16-bit", "float", "rgb", "1x1"]).map(
    lambda kind: KINDS[kind]()
)


def literal(pixels, steps, element, origin, border):
    """The definitions, on a 3-bit image that has been continued by 10 pixels."""
    inside = np.pad(np.ones(pixels.shape, bool), 10) | (border != "neutral")
    plane = np.pad(pixels, 10, PADDING.get(border, "constant"))
    offsets = np.argwhere(element) - origin[::-1]
    for step in steps:
        sign, nothing, pick = (-1, 7, np.min) if step == "-" else (1, 0, np.max)
        plane = np.where(inside, plane, nothing)
        plane = pick([np.roll(plane, sign * offset, (0, 1)) for offset in offsets], axis=0)
    return plane[10:-10, 10:-10].astype(int)


@given(elements(), borders)
def test_each_operation_follows_its_definition(probe, border):
    image = noise(3)
    f, eroded, dilated, opened, closed = (
        literal(image.pixels, steps, **probe, border=border) for steps in ("", *"-+", "-+", "+-")
    )
    expected = eroded, dilated, opened, closed, np.maximum(dilated - eroded, 0), f - opened
    for name, pixels in zip(PROBES, expected, strict=True):
        assert np.array_equal(getattr(ops, name)(image, **probe, border=border).pixels, pixels)
    black = ops.top_hat(image, **probe, border=border, kind="black")
    assert np.array_equal(black.pixels, closed - f)


@given(elements(), st.sampled_from([1, 3, 16]), borders.filter(lambda border: border != "zero"))
def test_erosion_and_dilation_are_dual(probe, bits, border):
    image = noise(bits)
    negative = dip.Image(image.peak - image.pixels, bits)
    cells, (x, y) = probe["element"], probe["origin"]
    reflected = cells[::-1, ::-1], (cells.shape[1] - 1 - x, cells.shape[0] - 1 - y)
    for one, other in ((ops.erode, ops.dilate), (ops.opening, ops.closing)):
        complement = image.peak - one(image, **probe, border=border).pixels
        assert np.array_equal(complement, other(negative, *reflected, border).pixels)


@given(images, elements(), st.sampled_from(["neutral", "zero", "wrap"]))
def test_opening_and_closing_are_idempotent(image, probe, border):
    if image.is_float and border == "zero":
        image = dip.Image(np.abs(image.pixels))
    once = ops.opening(image, **probe, border=border)
    assert same(ops.opening(once, **probe, border=border), once)
    once = ops.closing(image, **probe, border=border)
    assert same(ops.closing(once, **probe, border=border), once)


@given(images, elements(), borders)
def test_the_image_lies_between_its_opening_and_closing(image, probe, border):
    assert (ops.opening(image, **probe, border=border).pixels <= image.pixels).all()
    assert (ops.closing(image, **probe, border=border).pixels >= image.pixels).all()


@given(elements(), borders, st.sampled_from(PROBES[:4]), st.integers(0, 254))
def test_binary_and_gray_results_agree(probe, border, name, level):
    gray, apply = noise(8), getattr(ops, name)
    binary = apply(dip.Image(gray.pixels > level), **probe, border=border)
    assert np.array_equal(binary.pixels, apply(gray, **probe, border=border).pixels > level)


@given(st.sampled_from(list(KINDS)), elements(), borders, st.sampled_from(PROBES))
def test_the_working_holds_for_any_element_at_the_corners(kind, probe, border, name):
    plan = ops.find(name).plan(KINDS[kind](), probe | {"border": border})
    result = plan.render()
    for x, y in ((0, 0), (result.width - 1, result.height - 1)):
        np.testing.assert_allclose(plan.explain(x, y).value, result.pixels[y, x], 1e-6)


def test_strips_join_without_a_seam():
    image = noise(8, (600, 1100))
    expected = ndimage.grey_opening(np.pad(image.pixels, 20), (13, 13))[20:-20, 20:-20]
    assert np.array_equal(ops.opening(image, "square:13", border="zero").pixels, expected)


def test_nan_stays_where_it_is():
    closed = ops.closing(dip.Image([[4.0, np.nan, 2.0, 1.0, 3.0]]))
    np.testing.assert_array_equal(closed.pixels, [[4, np.nan, 2, 2, 3]])


@pytest.mark.parametrize(("x", "verdict"), [(0, "fits"), (1, "hits"), (3, "misses")])
def test_the_working_tells_fit_hit_and_miss_apart(x, verdict):
    blocks = ops.find("erode").plan(drawn("1 1 0 0 0"), {"element": "row:3"}).explain(x, 0).blocks
    assert any(isinstance(block, str) and verdict in block for block in blocks)
    window = [block for block in blocks if isinstance(block, Grid)][-1]
    assert window.outside.tolist() == [[x == 0, False, False]]


@given(masks(), st.sampled_from(["square:3", "square:4", "cross:3", "1 1 0; 0 0 1", "disk:15"]))
def test_majority_counts_the_votes(mask, element):
    cells = ops.find("majority").arguments({"element": element})["element"]
    votes = ndimage.correlate(mask.astype(int), cells, mode="nearest")
    assert np.array_equal(ops.majority(dip.Image(mask), element).pixels, 2 * votes > cells.sum())
