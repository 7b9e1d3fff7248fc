"""The spectrum as a picture, and swapping phases."""

import numpy as np
import pytest

import dipstudio as dip
from dipstudio.ops.frequency.spectra import centered_spectrum, wave_of
from tests.pictures import noise


@pytest.mark.parametrize("size", [(6, 8), (7, 9), (6, 9), (1, 4), (5, 1)])
def test_each_component_is_that_of_the_dft_sum(size):
    image = noise(shape=size)
    down, across = (
        np.exp(-2j * np.pi * np.outer(np.arange(n) - n // 2, np.arange(n)) / n) for n in size
    )
    exact = down @ image.pixels @ across.T
    magnitude, phase, power, log = (
        dip.ops.spectrum(image, name).pixels
        for name in ("magnitude", "phase", "power", "log_magnitude")
    )
    np.testing.assert_allclose(magnitude * np.exp(1j * np.radians(phase)), exact, atol=0.01)
    np.testing.assert_allclose(power, np.abs(exact) ** 2, 1e-4)
    np.testing.assert_allclose(log, np.log(1 + np.abs(exact)), 1e-4)


@pytest.mark.parametrize("window", ["hann", "hamming", "blackman"])
def test_a_window_fades_the_cross_that_edges_make(window):
    ramp = dip.Image(np.indices((64, 64))[1] * 1.0)
    plain, faded = (dip.ops.spectrum(ramp, "magnitude", w).pixels[32, 42] for w in ("none", window))
    assert faded < plain / 15


def test_the_spectrum_of_a_selection_is_that_of_its_box():
    image, mask = noise(), np.zeros((19, 23), bool)
    mask[2:8, 5:14] = True
    result = centered_spectrum(image.select(mask), "magnitude")
    assert result.shape == (6, 9)
    assert result[3, 4] == pytest.approx(image.pixels[mask].sum())


def test_a_wave_up_and_to_the_right_has_a_positive_angle():
    expected = {"frequency": 0.05, "period": 20, "angle": 53.130102}
    assert wave_of(0.03, -0.04) == pytest.approx(expected)


def test_the_phase_of_a_shifted_copy_shifts_the_picture():
    image = noise(color=True)
    shifted = dip.Image(np.roll(image.pixels, (3, 5), (0, 1)))
    np.testing.assert_array_equal(dip.ops.swap_phase(image, shifted).pixels, shifted.pixels)
    deep = dip.Image(shifted.pixels.astype(np.uint16) * 257)
    np.testing.assert_array_equal(dip.ops.swap_phase(image, deep, "magnitude").pixels, image.pixels)


def test_swapping_needs_one_size():
    with pytest.raises(dip.Error, match="5 × 4"):
        dip.ops.swap_phase(noise(), noise(shape=(4, 5)))
