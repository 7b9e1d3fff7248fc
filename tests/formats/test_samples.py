import subprocess
import sys

import numpy as np
import pytest
import skimage.data

import dipstudio as dip
from dipstudio.formats import samples


def test_every_sample_loads_without_importing_scikit_image():
    code = (
        "import sys; from dipstudio.formats.samples import SAMPLES\n"
        "assert not {'PIL', 'tifffile', 'imagecodecs'} & set(sys.modules)\n"
        "assert all(sample.load().pixels.any() for sample in SAMPLES.values())\n"
        "assert 'skimage' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize("name", ["coins", "camera", "page", "astronaut", "clock"])
def test_samples_are_those_of_scikit_image(name):
    np.testing.assert_array_equal(samples.load(name).pixels, getattr(skimage.data, name)())


def test_the_horse_is_the_foreground():
    horse = samples.load("horse")
    assert horse.is_binary
    np.testing.assert_array_equal(horse.pixels, ~skimage.data.horse())


def test_the_ramp_has_every_level_equally_often():
    assert set(np.bincount(samples.load("ramp").pixels.ravel())) == {512}


def test_a_mistyped_name():
    with pytest.raises(dip.Error, match="Did you mean 'coins'"):
        samples.load("coin")
