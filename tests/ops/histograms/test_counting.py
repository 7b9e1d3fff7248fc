import numpy as np
import pytest

import dipstudio as dip
from dipstudio import ops
from tests.pictures import KINDS, noise


def test_a_typed_matrix():
    report = ops.histogram(dip.Image([[0, 0, 1, 3]], 2))
    table = report.tables["histogram"]
    assert table["count"].tolist() == [2, 1, 0, 1]
    assert table["cdf"].tolist() == [0.5, 0.75, 0.75, 1]
    assert (report.values["entropy"], report.values["storage_bits"]) == (1.5, 8)


@pytest.mark.parametrize("kind", ["1-bit", "16-bit", "float", "nan", "flat", "rgb", "rgb-float"])
def test_the_figures_are_those_of_the_selected_values(kind):
    image, mask = KINDS[kind](), noise(1, seed=3).pixels == 1
    mask[2, 3] = True
    found = ops.histogram(image.select(mask), "each").values
    values = image.pixels[mask].astype(float)
    figures = [f(values) for f in (np.nanmean, np.nanmedian, np.nanstd, np.nanmin, np.nanmax)]
    names = ("mean", "median", "std", "minimum", "maximum")
    assert [found[name] for name in names] == pytest.approx(figures)


def test_color_is_counted_by_intensity_unless_asked():
    image = dip.Image([[[10, 20, 60]]])
    assert ops.histogram(image).values["mean"] == 30
    assert ops.histogram(image, "blue").values["mean"] == 60
    assert ops.histogram(image, "each").tables["channels"]["mean"].tolist() == [10, 20, 60]


@pytest.mark.parametrize(
    ("centers", "spread", "shape"),
    [
        ([40], 15, "dark"),
        ([220], 15, "bright"),
        ([128], 10, "low contrast"),
        ([60, 190], 15, "bimodal"),
        ([128], 45, "balanced"),
        (range(256), 0, "flat"),
    ],
)
def test_the_shape_is_read(centers, spread, shape):
    levels = np.random.default_rng(0).normal(centers, spread, (2000, len(centers)))
    assert ops.histogram(dip.Image(levels.clip(0, 255).round(), 8)).values["shape"] == shape


def test_a_binary_picture_has_two_modes():
    assert ops.histogram(dip.Image([[0, 1, 1]], 1)).values["shape"] == "bimodal"
