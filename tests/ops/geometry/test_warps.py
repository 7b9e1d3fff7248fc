"""Warps against SciPy's interpolation, Pillow's resampling and plain indexing."""

import numpy as np
import PIL.Image
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

import dipstudio as dip
from dipstudio.core.box import Box
from dipstudio.core.explanation import Grid
from tests.pictures import KINDS, half_up, noise, same

ops = dip.ops


def literal(image, result):
    """Bilinear interpolation in float64, by the reported matrix, on an endless black plane."""
    y, x = np.indices(result.shape)
    u, v, w = np.tensordot(np.linalg.inv(result.report.arrays["matrix"]), [x, y, x * 0 + 1], 1)
    planes = np.moveaxis(np.atleast_3d(image.pixels).astype(float), 2, 0)
    values = [
        ndimage.map_coordinates(p, [v / w, u / w], order=1, mode="grid-constant") for p in planes
    ]
    return half_up(np.dstack(values).reshape(result.pixels.shape), image.peak)


@settings(max_examples=40)
@given(st.sampled_from(["3-bit", "16-bit", "rgb", "1x1"]), st.floats(-360, 360), st.booleans())
def test_rotation_is_the_bilinear_formula_exactly(kind, angle, expand):
    image = KINDS[kind]()
    result = ops.rotate(image, angle, expand)
    np.testing.assert_array_equal(result.pixels, literal(image, result))


def test_a_wide_16_bit_checkerboard_is_exact_far_from_the_origin_and_in_any_box():
    board = dip.Image(np.indices((40, 6000)).sum(axis=0) % 2 * 65535, 16)
    plan = ops.find("rotate").plan(board, {"angle": 0.2})
    whole, box = plan.render(), Box(5701, 3, 290, 30)
    np.testing.assert_array_equal(whole.pixels, literal(board, whole))
    assert same(plan.render(box), whole.part(box))


@pytest.mark.parametrize("kind", ["alpha", "nan", "labels", "1x1"])
def test_quarter_turns_and_flips_are_lossless(kind):
    image = KINDS[kind]()
    for turns in range(-1, 5):
        turned = ops.rotate(image, 90 * turns, interpolation="bicubic")
        np.testing.assert_array_equal(turned.pixels, np.rot90(image.pixels, turns))
        assert same(ops.rotate(turned, -90 * turns), image)
    np.testing.assert_array_equal(ops.flip(image).pixels, image.pixels[:, ::-1])
    np.testing.assert_array_equal(ops.flip(image, "vertical").pixels, image.pixels[::-1])


def test_expand_holds_the_whole_picture():
    white = dip.Image(np.full((40, 60), 200), 8)
    assert ops.rotate(white, 30).shape == (40, 60)
    assert ops.rotate(white, 30, True).pixels.sum() == pytest.approx(40 * 60 * 200, rel=0.002)
    assert ops.shear(white, 0.5, expand=True).shape == (40, 80)


def test_crop_takes_a_box_or_the_selection_and_may_reach_outside():
    image = noise(alpha=True)
    assert same(ops.crop(image, (2, 3, 5, 4)), image.part(Box(2, 3, 5, 4)))
    mask = np.zeros(image.shape, bool)
    mask[3, 2] = mask[6, 6] = True
    assert same(ops.crop(image.select(mask)), image.part(Box(2, 3, 5, 4)))
    padded = ops.crop(image, (-1, -1, 25, 21))
    np.testing.assert_array_equal(padded.alpha, np.pad(image.alpha, 1))
    with pytest.raises(dip.Error, match="empty"):
        ops.crop(image.select(mask & False))


def test_a_selection_does_not_confine_a_crop_of_the_same_size():
    image = noise()
    moved = ops.crop(image.select(np.eye(19, 23)), (1, 0, 23, 19))
    assert same(moved, ops.translate(image, -1))


def test_halves_round_up_and_the_four_weights_are_shown():
    image = dip.Image([[0, 1, 2, 3], [4, 5, 6, 7]], 3)
    assert ops.translate(image, -0.5).pixels[0].tolist() == [1, 2, 3, 2]
    explanation = ops.find("translate").plan(image, {"dx": -0.25, "dy": -0.5}).explain(1, 0)
    grids = [block.cells.tolist() for block in explanation.blocks if isinstance(block, Grid)]
    assert grids[1:] == [[[1, 2], [5, 6]], [[0.375, 0.125], [0.375, 0.125]]]
    assert explanation.value == (3,)


def test_transparent_pixels_lend_no_color():
    image = dip.Image([[[255, 0, 0, 255], [0, 255, 0, 0]]], 8)
    moved = ops.translate(image, 0.5)
    assert moved.pixels.tolist() == [[[255, 0, 0]] * 2] and moved.alpha.tolist() == [[128, 128]]


def test_labels_are_never_mixed():
    labels = dip.Image.labels(noise(1).pixels.astype(int) * 70_000)
    for result in (ops.rotate(labels, 33), ops.resize(labels, 0.4)):
        assert result.is_labels and set(result.pixels.flat) == {0, 70_000}


@settings(max_examples=60)
@given(
    st.sampled_from(list(KINDS)),
    st.sampled_from(["nearest", "bilinear", "bicubic"]),
    st.sampled_from(
        [
            ("translate", {"dx": 0.5, "dy": -1.5}),
            ("rotate", {"angle": 45}),
            ("resize", {"width": 7, "height": 40}),
            ("project", {"rotation_x": 80, "tz": 5}),
            ("undistort", {"k1": 0.5, "p2": 0.1}),
        ]
    ),
)
def test_pixels_are_explained_truly(kind, interpolation, step):
    plan = ops.find(step[0]).plan(KINDS[kind](), step[1] | {"interpolation": interpolation})
    result = plan.render()
    for y, x in list(np.ndindex(result.shape))[::29]:
        slack = 1e-4 * result.is_float
        np.testing.assert_allclose(plan.explain(x, y).value, result.pixels[y, x], 0, slack)


@pytest.mark.parametrize("interpolation", ["bilinear", "bicubic"])
@pytest.mark.parametrize("size", [(23, 17), (150, 101)])
def test_resize_agrees_with_pillow_away_from_the_edge(interpolation, size):
    image = noise(None, (60, 70))
    expected = PIL.Image.fromarray(image.pixels).resize(
        size, PIL.Image.Resampling[interpolation.upper()]
    )
    result = ops.resize(image, width=size[0], height=size[1], interpolation=interpolation)
    np.testing.assert_allclose(result.pixels[4:-4, 4:-4], np.array(expected)[4:-4, 4:-4], atol=1e-3)


def test_shrinking_aliases_only_when_asked_to():
    stripes = dip.Image(np.tile([0, 255], (30, 30)), 8)
    assert np.ptp(ops.resize(stripes, 1 / 3, antialias=False).pixels) == 255
    assert np.ptp(ops.resize(stripes, 1 / 3).pixels[:, 1:-1]) < 30
    assert not ops.subsample(stripes, 2).pixels.any()
    assert (ops.subsample(stripes, 2, True).pixels[:, 1:] == 128).all()
    for step in (1, 3, 7, 49):
        np.testing.assert_array_equal(
            ops.subsample(noise(), step).pixels, noise().pixels[::step, ::step]
        )


def test_forward_mapping_leaves_holes_that_inverse_mapping_fills():
    image = dip.Image([[2, 4, 6], [6, 4, 2], [1, 1, 1]], 3)
    forward = ops.affine(image, "2 0 0; 0 2 0; 0 0 1", "forward")
    assert forward.pixels.tolist() == [[2, 0, 4], [0, 0, 0], [6, 0, 4]]
    assert ops.affine(image, "2 0 0; 0 2 0").pixels.tolist() == [[2, 3, 4], [4, 4, 4], [6, 5, 4]]


@pytest.mark.parametrize("mapping", ["inverse", "forward"])
def test_affine_fills_a_frame_of_another_size(mapping):
    image = noise(color=True, alpha=True)
    turned = dip.ops.affine(image, "0 1 0; 1 0 0", mapping, width=image.height, height=image.width)
    np.testing.assert_array_equal(turned.pixels, image.pixels.swapaxes(0, 1))
    np.testing.assert_array_equal(turned.alpha, image.alpha.T)


def test_perspective_takes_the_corners_where_they_are_dragged():
    image, corners = noise(), [(2, 1), (20, 4), (18, 15), (1, 17)]
    own = [image.pixels[y, x] for x, y in [(0, 0), (-1, 0), (-1, -1), (0, -1)]]
    result = ops.perspective(image, corners)
    assert [result.pixels[y, x] for x, y in corners] == own
    np.testing.assert_array_equal(result.pixels, literal(image, result))
    assert ops.perspective(image, corners, "rectify").pixels[-1, -1] == image.pixels[15, 18]


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("affine", {"matrix": "1 2 0; 2 4 0; 0 0 1"}, "flattens"),
        ("affine", {"matrix": "1 0; 0 1"}, "3 rows"),
        ("perspective", {"corners": "0,0; 9,9; 9,0; 0,9"}, "convex"),
        ("perspective", {"corners": "0,0; 1e200,0; 9,9; 0,9"}, "within"),
        ("resize", {"scale": 1e5}, "limit"),
    ],
)
def test_impossible_transforms_are_refused(name, values, cause):
    with pytest.raises(dip.Error, match=cause):
        ops.find(name).run(noise(), values)


def test_a_laplacian_pyramid_adds_up_to_the_picture():
    image = noise(shape=(32, 48))
    result = ops.pyramid(image, "laplacian", 3)
    boxes = {marks.name: marks.places[0].tolist() for marks in result.report.marks}
    assert boxes == {
        "level 0": [0, 0, 48, 32],
        "level 1": [48, 0, 24, 16],
        "level 2": [48, 16, 12, 8],
    }
    taps = np.outer(*[np.array([1, 4, 6, 4, 1]) / 16] * 2)
    *details, rebuilt = result.report.arrays.values()
    for detail in reversed(details):
        spread = np.kron(rebuilt, [[4, 0], [0, 0]])
        rebuilt = detail + ndimage.convolve(spread, taps, mode="mirror")
    np.testing.assert_allclose(rebuilt, image.pixels, atol=1e-3)
    half = ndimage.convolve(image.pixels.astype(float), taps, mode="mirror")[::2, ::2]
    np.testing.assert_array_equal(ops.pyramid(image).pixels[:16, 48:], half_up(half, 255))


@pytest.mark.parametrize("angle", [45, 135, -30])
def test_only_a_quarter_turn_is_treated_as_one(angle):
    image = noise(None, (15, 21))
    expected = ndimage.rotate(image.pixels, angle, reshape=False, order=1, mode="grid-constant")
    np.testing.assert_allclose(dip.ops.rotate(image, angle).pixels, expected, atol=0.01)
