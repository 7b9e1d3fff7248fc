"""A newcomer finds the ends of the horse's skeleton, by mouse alone."""

import numpy as np
from PySide6.QtTest import QTest
from scipy import ndimage

from dipstudio.gui import theme
from tests.gui.user import count_color, rendered


def line_ends(mask):
    """The pixels with exactly one of their eight neighbors set."""
    return mask & (ndimage.correlate(mask.astype(int), np.ones((3, 3)), mode="constant") == 2)


def test_the_ends_of_the_pruned_skeleton(user):
    user.menu("File", "Open Sample", "Horse")
    ends = []
    for title in ("Skeleton", "Prune"):
        user.menu("Operations", "Morphology", title)
        user.click("Apply")
        ends.append(line_ends(user.image.pixels > 0))
    skeleton, count = user.image.pixels > 0, int(ends[1].sum())
    assert ends[0].sum() > count >= 6  # four legs, the head and the tail

    user.menu("Operations", "Morphology", "Hit-or-miss")
    presets = user.find("Preset")
    user.click(presets)
    entry = presets.model().index(presets.findText("End points"), 0)
    options, at = presets.view().viewport(), presets.view().visualRect(entry).center()
    QTest.mouseMove(options, at)  # an open list takes no click until the mouse has moved
    user.click(options, at)
    assert presets.currentText() == "End points"
    assert user.workspace.report.values["matches"] == count
    shown = rendered(user.canvas)
    assert count_color(shown, "#ffffff", 100) > skeleton.sum()
    for y, x in np.argwhere(ends[1]).tolist():
        at = user.point(x, y)
        around = shown[at.y() - 6 : at.y() + 7, at.x() - 6 : at.x() + 7]
        assert count_color(around, theme.MARK_COLORS[0], 90) > 4

    user.click("Apply")
    assert np.array_equal(user.image.pixels, ends[1])
