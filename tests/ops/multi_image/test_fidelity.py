import math

import numpy as np
import pytest
from skimage import data, metrics

import dipstudio as dip
from dipstudio import ops
from tests.pictures import noise, with_nan


@pytest.mark.parametrize("bits", [8, 16])
def test_it_agrees_with_scikit_image(bits):
    f = ops.convert_depth(dip.Image(data.astronaut()[:300]), bits)
    g = ops.quantize(f, 6)
    found = ops.fidelity(f, g).values
    ssim = metrics.structural_similarity(
        f.pixels,
        g.pixels,
        data_range=f.peak,
        channel_axis=2,
        gaussian_weights=True,
        use_sample_covariance=False,
    )
    assert found["ssim"] == pytest.approx(ssim, abs=1e-4)
    assert found["psnr"] == pytest.approx(metrics.peak_signal_noise_ratio(f.pixels, g.pixels))


def test_errors_of_a_typed_matrix():
    report = ops.fidelity(dip.Image([[3, 1]], 2), dip.Image([[0, 2]], 2))
    assert report.images["error"].pixels.tolist() == [[-3, 1]]
    assert [report.values[name] for name in ("mse", "total_error", "largest_error")] == [5, 4, 3]
    c1, c2 = 0.03**2, 0.09**2
    assert report.values["ssim"] == pytest.approx((4 + c1) / (5 + c1) * (c2 - 2) / (2 + c2))


def test_equal_images_are_perfect_despite_nan():
    found = ops.fidelity(with_nan(), with_nan()).values
    assert (found["mse"], found["psnr"], found["ssim"]) == (0, math.inf, 1)


def test_only_the_selection_counts():
    image = noise(shape=(30, 30))
    left = np.tile(np.arange(30) < 15, (30, 1))
    spoiled = ops.negative(image.select(~left))
    assert ops.fidelity(image.select(left), spoiled).values["mse"] == 0
    assert ops.fidelity(image, spoiled).values["mse"] > 1000
