import statistics as textbook

import numpy as np
import pytest
from PySide6.QtTest import QTest

import dipstudio as dip
from dipstudio.gui.docks.histogram.counts import count
from dipstudio.gui.docks.histogram.traces import main_traces
from dipstudio.gui.style import theme
from dipstudio.gui.widgets.histogram_bars import bars_of, statistics
from tests.gui.user import RIGHT, count_color, rendered

RAMP = np.tile(np.arange(0, 256, 16), (4, 1))


def at(plot, x, y=0.5):
    return plot.place(x, y).toPoint()


def color_at(plot, x, y):
    point = at(plot, x, y)
    return rendered(plot)[point.y(), point.x()].tolist()


def test_float_statistics_are_those_of_the_finite_values():
    values = [0.25, -3.0, 1e6, 7.5, 7.5, 2.0]
    found = statistics(dip.Image([[*values, np.nan, np.inf]]), None)
    assert found["mean"] == pytest.approx(textbook.mean(values))
    assert found["std"] == pytest.approx(textbook.pstdev(values))
    assert (found["median"], found["min"], found["max"]) == (4.75, -3, 1e6)


def test_bars_keep_count_of_what_is_off_the_axis():
    deep = bars_of(dip.Image([[0, 15, 16, 4095, 60000]], 16), (0, 4095))
    assert deep.counts[0, [0, 1, 255]].tolist() == [2, 1, 1] and deep.cdf[0, -1] == 0.8
    real = bars_of(dip.Image([[-1, 0, 1, 2, np.nan]]), (0, 1))
    assert real.counts[0, [0, 255]].tolist() == [1, 1]
    assert real.cdf[0, [0, -1]].tolist() == [0.25, 0.75]


def test_a_spike_does_not_flatten_the_rest():
    counts = count(dip.Image([[0] * 10000 + list(range(256))]), None, None, None)
    assert main_traces(counts, None, False, False)[0][0].y[100] > 0.5


def test_every_kind_of_image_is_counted_and_drawn(user):
    panel = user.panel("Histogram")
    user.click("Log")
    user.click("CDF")
    for image, axis, total in [
        (dip.Image([[0, 1, 1]], 1), (-0.5, 1.5), 3),
        (dip.Image([[5]], 3), (-0.5, 7.5), 1),
        (dip.Image([[9, 3000]], 16), (-0.5, 4095.5), 2),
        (dip.Image([[0.5, 0.5, np.nan]]), (0, 1), 2),
        (dip.Image([[np.nan]]), (0, 1), 0),
        (dip.Image([[-(2.0**127), 2.0**127]]), (-(2.0**127), 2.0**127), 2),
        (dip.Image.labels(np.array([[0, 2, 2]])), (-0.5, 2.5), 3),
    ]:
        user.open(image)
        assert (panel.counts.bars.axis, panel.counts.bars.counts.sum()) == (axis, total)
        assert not total or count_color(rendered(panel.plot), theme.current.accent, 95) > 20


def test_before_and_after_share_a_scale_unless_their_ranges_differ(user):
    panel = user.panel("Histogram")
    user.open([[1, 1, 1, 2]], 3)
    user.operation("negative")
    red, _, blue = color_at(panel.plot, 6, 0.8)
    assert blue - red > 60 and color_at(panel.plot, 5, 0.8) == [255] * 3
    assert 200 < min(color_at(panel.plot, 1, 0.6)) < 240, "the source is gray"
    assert (panel.counts.transfer[1] * 7).round().tolist() == [7, 6, 5, 4, 3, 2, 1, 0]
    assert panel.statistics.rows[1] == ["After", "5.75", "6", "0.433", "5", "6", "0.8113"]
    QTest.mouseMove(panel.plot.viewport(), at(panel.plot, 6))
    assert panel.readout.text() == "6: 0 → 3"
    user.operation("laplacian", output="signed")
    assert panel.apart.isVisible() and panel.plot.bars.axis == (-0.5, 7.5)


def test_an_automatic_threshold_is_dragged_by_its_handle(user):
    plot = user.panel("Histogram").plot
    user.open(RAMP)
    user.operation("threshold")
    assert count_color(rendered(plot), theme.current.warning, 70) > 50, "Otsu's curve"
    user.drag(plot.viewport(), at(plot, user.preview.found("level")), at(plot, 216))
    assert abs(user.preview.values["level"] - 216) <= 1
    assert count_color(rendered(plot), theme.current.warning, 70) > 50, "the curve stays"
    assert (user.seen(13, 0)[0], user.seen(14, 0)[0]) == (0, 255)
    user.operation("threshold_multiple")
    first, second = (handle.level for handle in plot.handles)
    user.drag(plot.viewport(), at(plot, first), at(plot, 30), at(plot, 250))
    assert user.preview.values["levels"] == [pytest.approx(30, abs=1), second]
    user.operation("stretch")
    assert [handle.level for handle in plot.handles] == [0, 255]


def test_a_dragged_range_is_lit_and_becomes_the_selection_on_a_moved_layer(user):
    plot = user.panel("Histogram").plot
    user.open([[[0, 7, 0], [3, 0, 0], [4, 0, 0], [7, 3, 0], [0, 0, 0]]], 3)
    user.click("Move layer")
    user.drag_pixels((0, 0), (1, 0))
    user.pick("Histogram channel", "R")
    user.drag(plot.viewport(), at(plot, 4), at(plot, 3))
    assert user.seen(2, 0)[1] > 100 and user.seen(4, 0) == (255, 109, 0)
    user.click("Select these levels")
    assert user.picture.selection.mask(user.picture.box).tolist() == [[0, 0, 1, 1, 0]]
    assert user.seen(2, 0) == (109, 0, 0)


def test_curve_points_are_added_dragged_typed_and_removed(user):
    user.open([[2, 2, 2, 2]], 3)
    user.operation("piecewise")
    pad = user.sheet.form.editors["points"].pad
    user.drag(pad.viewport(), at(pad, 4, 1), at(pad, 2, 6))
    assert user.preview.values["points"] == [[2, 6]] and user.seen(3, 0)[0] == 219
    user.set(points="2 1; 5 6")
    user.click(pad.viewport(), at(pad, 2, 1), RIGHT)
    user.drag(pad.viewport(), at(pad, 0, 0), at(pad, 3, 1))
    assert user.preview.values["points"] == [[0, 1], [5, 6]]


def test_a_target_histogram_is_drawn(user):
    user.open([range(8)], 3)
    user.operation("match_histogram")
    pad = user.sheet.form.editors["target"].pad
    stroke = [(0, -5), (5, -5), (6, 105), (7, 105)]
    user.drag(pad.viewport(), *(at(pad, *point) for point in stroke))
    assert user.preview.values["target"] == [0] * 6 + [100] * 2
    assert set(user.workspace.image.pixels[0]) == {6, 7}
    user.click("Flat")
    assert user.preview.values["target"] == [100] * 8
