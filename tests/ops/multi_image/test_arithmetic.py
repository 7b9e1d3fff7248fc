import numpy as np
import pytest
from scipy import ndimage

import dipstudio as dip
from dipstudio import ops
from tests.pictures import half_up, noise

FORMULAS = [
    ("add", {}, lambda f, g: f + g),
    ("subtract", {}, lambda f, g: f - g),
    ("multiply", {}, lambda f, g: f * g),
    ("divide", {}, lambda f, g: f / g if g else 0.0),
    ("difference", {}, lambda f, g: abs(f - g)),
    ("blend", {"weight": 0.3}, lambda f, g: (7 * f + 3 * g) / 10),
    ("logical", {"operator": "or"}, lambda f, g: f | g),
    ("logical", {"operator": "xor"}, lambda f, g: f ^ g),
]


@pytest.mark.parametrize("bits", [1, 3, 8, 16])
@pytest.mark.parametrize(("name", "values", "formula"), FORMULAS)
def test_every_pixel_follows_the_formula(name, values, formula, bits):
    f, g = noise(bits), noise(bits, seed=1)
    exact = list(map(formula, f.pixels.ravel().tolist(), g.pixels.ravel().tolist()))
    result = getattr(ops, name)(f, g, **values)
    assert result.bits == bits
    np.testing.assert_array_equal(result.pixels.ravel(), half_up(exact, f.peak))


@pytest.mark.parametrize(
    ("output", "expected"),
    [("clip", [0, 0, 3]), ("absolute", [3, 0, 3]), ("scale", [0, 4, 7]), ("signed", [-3, 0, 3])],
)
def test_outputs(output, expected):
    result = ops.subtract(dip.Image([[1, 2, 5]], 3), dip.Image([[4, 2, 2]], 3), output)
    assert result.pixels.tolist() == [expected]


def test_a_binary_image_is_a_mask():
    image, mask = dip.Image([[600, 600]], 10), dip.Image([[0, 1]], 1)
    assert ops.logical(image, mask, "and").pixels.tolist() == [[0, 600]]
    assert ops.logical(image, mask, "or").pixels.tolist() == [[600, 1023]]
    assert ops.logical(image, mask, "xor").pixels.tolist() == [[600, 423]]
    assert ops.multiply(image, mask).pixels.tolist() == [[0, 600]]


def test_gray_goes_with_color_and_a_channel_with_its_like():
    color, gray = dip.Image([[[1, 2, 3]]]), dip.Image([[10]])
    assert ops.add(gray, color).pixels.tolist() == [[[11, 12, 13]]]
    assert ops.add(color, gray).pixels.tolist() == [[[11, 12, 13]]]
    assert ops.add(color, color, channels="blue").pixels.tolist() == [[[1, 2, 6]]]


def test_images_that_do_not_fit_are_refused():
    with pytest.raises(dip.Error, match="23 × 19 and the other 5 × 4"):
        ops.add(noise(), noise(shape=(4, 5)))
    with pytest.raises(dip.Error, match="gray 8-bit and the other gray 16-bit"):
        ops.average(noise(), [noise(), noise(16)])
    with pytest.raises(dip.Error, match="convert the other one"):
        ops.add(noise(), noise(1))


def test_average_rounds_once_and_leaves_nan_out():
    assert ops.average(dip.Image([[254]]), [dip.Image([[255]])]).pixels.item() == 255
    others = [dip.Image([[np.nan]]), dip.Image([[4.0]])]
    assert ops.average(dip.Image([[1.0]]), others).pixels.item() == 2.5


def test_shading_is_divided_out():
    light = np.tile(np.linspace(0.5, 1, 400), (300, 1))
    scene = np.where(np.indices(light.shape).sum(axis=0) % 2, 200, 100)
    image = dip.Image((scene * light).round(), 8)
    given = ops.correct_shading(image, dip.Image((60000 * light).round(), 16))
    np.testing.assert_allclose(given.pixels, 0.75 * scene, atol=1)
    np.testing.assert_allclose(ops.correct_shading(image).pixels, 0.75 * scene, rtol=0.08)


@pytest.mark.parametrize("shape", [(10, 50), (50, 10)])
def test_the_blur_for_shading_is_a_share_of_the_longer_side(shape):
    pixels = np.where(np.indices(shape).sum(axis=0) < 30, 60.0, 180.0)
    field = ops.correct_shading(dip.Image(pixels, 8), smoothness=8).report.images["flat_field"]
    np.testing.assert_allclose(field.pixels, ndimage.gaussian_filter(pixels, 4), atol=0.1)
