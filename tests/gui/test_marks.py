import numpy as np
import pytest

import dipstudio as dip
from dipstudio.formats import samples
from dipstudio.gui.style import theme
from tests.gui.test_results import click_tab, export
from tests.gui.user import count_color, rendered


def around(user, x, y, reach=8):
    point = user.point(x, y)
    rows, columns = (slice(at - reach, at + reach) for at in (point.y(), point.x()))
    return rendered(user.canvas)[rows, columns]


def test_every_subband_is_shown_and_named_even_a_small_one(user):
    user.open(np.full((128, 128), 250), 8)
    user.operation("wavelet_decompose", levels=3)
    assert user.seen(20, 110) == (128, 128, 128)  # a detail, on the side where Before would be
    for marks in user.workspace.report.marks:
        x, y, *_ = marks.places[0]
        assert (around(user, x + 4, y + 4).max(axis=2) < 100).mean() > 0.3, marks.name


@pytest.mark.parametrize(("name", "marked"), [("corners", (16, 16)), ("hog", (35, 19))])
def test_features_are_drawn_where_they_are(user, name, marked):
    user.open(np.pad(np.full((32, 32), 90), 16), 8)
    user.operation(name)
    assert count_color(around(user, *marked), theme.MARK_COLORS[0], 90) > 3
    assert count_color(around(user, 4, 4), theme.MARK_COLORS[0], 90) == 0


def test_keypoints_are_drawn_and_their_descriptors_exported(user, tmp_path):
    image = dip.Image(samples.load("camera").pixels[100:228, 200:328])
    user.open(image)
    user.operation("sift")
    assert count_color(rendered(user.canvas), theme.MARK_COLORS[0], 60) > 300
    click_tab(user, user.panel("Results"), "Arrays")
    user.pick("Array", "Descriptors")
    expected = dip.ops.sift(image).arrays["descriptors"]
    assert np.array_equal(np.load(export(user, "NumPy", tmp_path / "d.npy")), expected)
    table = export(user, "Export the array as CSV", tmp_path / "d.csv")
    assert np.array_equal(np.loadtxt(table, delimiter=",", skiprows=1), expected)
