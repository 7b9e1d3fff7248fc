import io

import numpy as np
import PIL.Image
import pytest
import pywt
from skimage import data

import dipstudio as dip
from dipstudio.ops.compression.transform_coding import decode
from tests.pictures import KINDS, noise, same

ops = dip.ops
both = pytest.mark.parametrize("compress", [ops.compress_dct, ops.compress_wavelet])
PHOTO = dip.Image(data.astronaut()[:250, 100:333])


@both
@pytest.mark.parametrize("kind", ["3-bit", "rgb-16", "rgb-float", "alpha", "flat", "1x1"])
def test_the_picture_is_what_the_counted_bytes_give(compress, kind):
    image = KINDS[kind]()
    result = compress(image, 100)
    written = result.report.arrays["bytes"].tobytes()
    assert same(decode(written), result) and result.report.values["size"] == len(written)
    assert result.report.values["psnr"] > 48
    np.testing.assert_array_equal(result.alpha, image.alpha)


@both
def test_quality_trades_bytes_for_fidelity_and_the_coder_only_changes_the_bytes(compress):
    low, high = (compress(PHOTO, quality) for quality in (10, 80))
    assert low.report.values["ratio"] > 2 * high.report.values["ratio"] > 12
    error = high.pixels.astype(float) - PHOTO.pixels
    np.testing.assert_array_equal(high.report.images["error"].pixels, error)
    assert (
        low.report.values["rmse"]
        > high.report.values["rmse"]
        == pytest.approx((error**2).mean() ** 0.5)
    )
    assert same(compress(PHOTO, 80, coder="arithmetic"), high)


def test_the_dct_coder_rebuilds_what_jpeg_does():
    file, gray = io.BytesIO(), data.camera()[100:301, 150:350]
    PIL.Image.fromarray(gray).save(file, "JPEG", quality=50, optimize=True)
    result = ops.compress_dct(dip.Image(gray), 50)
    assert np.abs(result.pixels - np.asarray(PIL.Image.open(file), float)).mean() < 0.2
    assert result.report.values["size"] == pytest.approx(len(file.getvalue()), rel=0.15)


def test_every_coder_has_a_rising_curve():
    report = ops.rate_distortion(PHOTO, [20, 80], side=128)
    assert [curve.name for curve in report.plots["psnr"].curves] == [
        "DCT",
        "wavelet",
        "JPEG",
        "WebP",
        "AVIF",
    ]
    for curve in report.plots["psnr"].curves + report.plots["ssim"].curves:
        assert curve.x[0] < curve.x[1] and curve.y[0] < curve.y[1]
    assert "128 × 128" in report.notes[0]


def test_haar_subbands_of_one_block():
    result = ops.wavelet_decompose(dip.Image([[90, 70], [30, 10]], 8), levels=1, gain=1)
    found = {name: band.item() for name, band in result.report.arrays.items()}
    expected = {"approximation": 100, "horizontal_1": 60, "vertical_1": 20, "diagonal_1": 0}
    assert found == pytest.approx(expected, abs=1e-4)
    assert result.pixels.tolist() == [[50, 158], [138, 128]]


def test_subbands_of_an_odd_size_are_those_of_pywavelets_and_do_not_overlap():
    image = noise(shape=(45, 59))
    result = ops.wavelet_decompose(image, "db2", 3)
    expected = pywt.wavedec2(image.pixels.astype(float), "db2", "periodization", 3)
    np.testing.assert_allclose(result.report.arrays["vertical_2"], expected[2][1], atol=1e-3)
    covered = np.zeros(result.shape, int)
    for marks in result.report.marks:
        x, y, width, height = marks.places[0]
        covered[y : y + height, x : x + width] += 1
    assert covered.max() == 1 and len(result.report.marks) == 10


@pytest.mark.parametrize("mode", ["soft", "hard"])
def test_shrinkage_removes_noise_and_a_threshold_of_zero_nothing(mode):
    clean = data.camera()[:201, 150:351].astype(float)
    noisy = dip.Image(clean + np.random.default_rng(0).normal(0, 20, clean.shape))
    result = ops.wavelet_denoise(noisy, mode=mode)
    assert result.report.values["noise_sigma"] == pytest.approx(20, rel=0.1)
    assert (result.pixels - clean).std() < 12
    assert same(ops.wavelet_denoise(noise(16), 0, mode), noise(16))
