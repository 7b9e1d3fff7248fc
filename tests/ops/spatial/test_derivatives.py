import numpy as np
import pytest
from scipy import ndimage

import dipstudio as dip
from tests.pictures import noise, take_large_ways
from tests.windows import BORDERS, assert_is, literal

PAIRS = {
    "sobel": lambda w: ((w[:, 2] - w[:, 0]) @ (1, 2, 1), (w[2] - w[0]) @ (1, 2, 1)),
    "prewitt": lambda w: ((w[:, 2] - w[:, 0]).sum(), (w[2] - w[0]).sum()),
    "roberts": lambda w: (w[2, 2] - w[1, 1], w[2, 1] - w[1, 2]),
    "difference": lambda w: (w[1, 2] - w[1, 1], w[2, 1] - w[1, 1]),
}
COMPONENTS = {
    "x": lambda gx, gy: gx,
    "y": lambda gx, gy: gy,
    "magnitude": np.hypot,
    "sum": lambda gx, gy: abs(gx) + abs(gy),
    "direction": lambda gx, gy: np.degrees(np.arctan2(gy, gx)),
}


def sobel_magnitude(window):
    return np.hypot(*PAIRS["sobel"](window))


@pytest.mark.parametrize("component", COMPONENTS)
@pytest.mark.parametrize("operator", PAIRS)
def test_the_gradient_follows_the_formula(operator, component):
    for image in (noise(2), noise(16), noise(None)):
        expected = literal(image.pixels, lambda w: COMPONENTS[component](*PAIRS[operator](w)))
        assert_is(dip.ops.gradient(image, operator, component, output="signed"), expected)


@pytest.mark.parametrize("border", BORDERS)
def test_the_sobel_magnitude_of_large_pictures_is_exact(border, monkeypatch):
    take_large_ways(monkeypatch)
    dim = dip.Image(noise(6, (15, 50), color=True).pixels, 8)
    for image in (noise(3), noise(8), dim):
        expected = literal(image.pixels, sobel_magnitude, border=border)
        assert_is(dip.ops.gradient(image, border=border), expected)


def test_derivatives_down_the_columns():
    image = noise(8)
    first, second = (dip.ops.derivative(image, order, "y", output="signed") for order in (1, 2))
    assert_is(first, literal(image.pixels, lambda w: w[2, 1] - w[1, 1]))
    assert_is(second, literal(image.pixels, lambda w: w[2, 1] - 2 * w[1, 1] + w[0, 1]))


@pytest.mark.parametrize("sigma", [0.1, 0.6, 2])
def test_the_laplacian_of_gaussian_of_a_paraboloid_and_of_flat_ground(sigma):
    y, x = np.mgrid[-10:11, -10:11]
    bowl = dip.Image(x**2 + y**2 + 500, 16)
    assert dip.ops.laplacian_of_gaussian(bowl, sigma, output="signed").pixels[10, 10] == 4
    flat = dip.Image(np.full((9, 9), 77), 8)
    assert not dip.ops.laplacian_of_gaussian(flat, sigma, output="signed").pixels.any()


@pytest.mark.parametrize("sigma", [1, 2.5])
def test_the_laplacian_of_gaussian_is_close_to_the_continuous_one(sigma):
    image = noise(8)
    expected = ndimage.gaussian_laplace(image.pixels * 1.0, sigma, mode="nearest", truncate=8)
    result = dip.ops.laplacian_of_gaussian(image, sigma, output="signed")
    assert np.abs(result.pixels - expected).max() < 0.25


@pytest.mark.parametrize("bits", [3, 8, 16, None])
def test_sharpening_follows_the_formulas(bits):
    image = noise(bits)
    expected = literal(image.pixels, lambda w: w[1, 1] - 0.1 * (w.sum() - 9 * w[1, 1]))
    assert_is(dip.ops.sharpen_laplacian(image, 0.1, 8), expected)
    expected = literal(image.pixels, lambda w: w[1, 1] + 0.1 * sobel_magnitude(w))
    assert_is(dip.ops.sharpen_gradient(image, 0.1), expected)
    expected = literal(image.pixels, lambda w: w[1, 1] + 4.5 * (w[1, 1] - w.mean()))
    assert_is(dip.ops.unsharp(image, 4.5, "mean"), expected)


def test_the_gaussian_unsharp_mask_on_color():
    image = noise(8, color=True)
    blurred = ndimage.gaussian_filter(image.pixels * 1.0, (1.5, 1.5, 0), mode="nearest")
    result = dip.ops.unsharp(image, 3, sigma=1.5, output="signed")
    np.testing.assert_allclose(
        result.pixels, image.pixels + 3 * (image.pixels - blurred), atol=0.01
    )


def test_a_hidden_color_makes_no_halo():
    image = dip.Image([[90, 90, 90, 255]], 8, alpha=[[255, 255, 255, 0]])
    assert dip.ops.unsharp(image).pixels[0, :3].tolist() == [90, 90, 90]
