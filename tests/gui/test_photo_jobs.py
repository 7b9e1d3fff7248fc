"""Everyday jobs on a photograph, by mouse and keys alone."""

import numpy as np
import PIL.Image
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

from dipstudio.core.box import occupied
from dipstudio.document.composite import flattened
from dipstudio.formats import samples
from dipstudio.gui.dialogs.export import ExportDialog
from tests.gui.user import LEFT, PLAIN, SHIFT, count_color, rendered

CARD = 470, 60  # a gray card is held into the photograph here


@pytest.fixture
def photo(user):
    """Dull, yellowish, and with a dark bar along a horizon that falls by 4°."""
    pixels = samples.load("astronaut").pixels[:400].astype(float)
    y, x = np.mgrid[:400, :512]
    pixels[np.abs(y - 300 - (x - 256) * np.tan(np.radians(4))) < 4] = 0
    pixels[45:75, 455:485] = 150
    user.open(np.round((60 + pixels / 2) * (1.1, 1.0, 0.8)).astype(np.uint8))


def seen(user):
    return flattened(user.picture).pixels.astype(int)


def red(user):
    return (seen(user) == (255, 0, 0)).all(axis=2)


def reopen(user, row):
    steps = user.panel("Steps").list
    at = steps.visualItemRect(steps.item(row)).center()
    user.click(steps.viewport(), at)
    QTest.mouseDClick(steps.viewport(), LEFT, PLAIN, at)
    user.wait()


def pull(user, start, end):
    """Drag between two places on which a pixel spans 0..1."""
    first, last = (user.canvas.viewport.to_widget(*each).toPoint() for each in (start, end))
    user.drag(user.canvas, first, (first + last) / 2, last)


def test_correct_a_dull_tinted_photo(user, photo):
    user.operation("white_balance", temperature=60)
    user.click_pixel(*CARD)
    assert np.ptp(user.seen(CARD[0] + 10, CARD[1] + 10)) <= 1
    user.click(user.sheet.apply)
    user.menu("Image", "Adjust", "Levels…")
    user.click("Auto")
    assert np.ptp(user.workspace.image.pixels) == 255 and np.ptp(user.image.pixels) < 135
    plot, before = user.panel("Histogram").plot, user.workspace.image.pixels.mean()
    black, white, middle = (plot.place(each.level, 0).toPoint() for each in plot.handles)
    user.drag(plot.viewport(), middle, (middle + black) / 2)
    assert user.preview.values["gamma"] == pytest.approx(2, abs=0.2)
    assert user.workspace.image.pixels.mean() > before + 20
    user.drag(plot.viewport(), black, black + QPoint(4, 0), white + QPoint(20, 0))
    assert user.preview.problem is None
    user.click(user.sheet.apply)
    user.operation("curves")
    pad, before = user.find("Points plot"), user.image.pixels
    user.drag(pad.viewport(), *(pad.place(128, s).toPoint() for s in (128, 90)))
    user.click(user.sheet.apply)
    assert user.image.pixels[before == 128] == pytest.approx(90, abs=3)


def test_straighten_crop_and_export(user, photo, tmp_path):
    user.tool("Straighten")
    user.drag_pixels((56, 286), (200, 290), (456, 307))
    user.drag_pixels((40, 200), (200, 200), (440, 207))  # the first line was a degree short
    assert [step.name for step in user.workspace.layer.steps] == ["straighten"]
    bar = (seen(user)[260:300, 10:-10] == (66, 60, 48)).all(axis=2)
    assert bar.all(axis=1).sum() >= 5
    user.press("C")
    user.pick("Crop ratio", "3:2")
    box = user.canvas.tool.box()
    pull(user, (box.right, box.bottom), (390, 200))
    pull(user, (200, 100), (220, 130))
    user.press("Return")
    assert user.picture.box[2:] == (390, 260)
    user.press("Ctrl+E")
    dialog = user.dialog(ExportDialog)
    user.type(dialog.width_box, 800)
    user.click(dialog.ok)
    user.choose_file(tmp_path / "small.png")
    assert PIL.Image.open(tmp_path / "small.png").size == (800, 533)


def test_everything_stays_on_its_content_when_the_first_step_changes(user, photo):
    user.press("C")
    pull(user, (100, 40), (420, 340))
    user.press("Return")
    user.press("O")
    user.drag_pixels((70, 20), (100, 60), (180, 140))
    sharp = seen(user)
    user.apply("pixelate")
    assert (
        len(np.unique(seen(user)[60:100, 105:145, 0]))
        <= 16
        < len(np.unique(sharp[60:100, 105:145, 0]))
    )
    user.press("T")
    user.click_pixel(30, 250)
    user.type("Text size", 28)
    QTest.keyClicks(user.window.focusWidget(), "Commander")
    user.press("Esc")
    user.press("A")
    user.drag_pixels((270, 220), (220, 170), (175, 130))
    user.type("Arrow width", 5)
    user.menu("Image", "Canvas Size and Border…")
    pull(user, (320, 300), (330, 310))
    user.click(user.sheet.apply)
    before = seen(user)
    assert before.shape == (320, 340, 3) and red(user).sum() > 800
    assert (before[:10] == 255).all() and (before[:, -10:] == 255).all()
    reopen(user, 1)
    assert user.canvas.viewport.fitted
    pull(user, (100, 40), (60, 10))
    user.press("Return")
    after = seen(user)
    assert after.shape == (350, 380, 3) and (after[:10] == 255).all()
    assert np.array_equal(after[40:-10, 50:-10], before[10:-10, 10:-10])


def test_a_border_and_a_crop_are_reopened_over_all_layers(user):
    user.open(np.full((100, 150, 3), (0, 0, 200), np.uint8))
    user.menu("Layer", "New Layer")
    user.tool("Rectangle")
    user.click("Rectangle filled")
    pull(user, (60, 40), (80, 60))
    user.press("C")
    pull(user, (30, 20), (130, 90))
    user.press("Return")
    user.menu("Image", "Canvas Size and Border…")
    user.set(margin=5)
    user.click(user.sheet.apply)
    reopen(user, 2)
    assert (user.seen(70, 50), user.seen(100, 50)) == ((255, 0, 0), (0, 0, 200))
    pull(user, (30, 20), (10, 10))
    user.click(user.sheet.apply)
    assert user.picture.box[2:] == (130, 90) and occupied(red(user))[:2] == (55, 35)
    reopen(user, 3)
    pull(user, (130, 90), (133, 93))
    assert count_color(rendered(user.canvas), "#0000c8") > 1000
    user.click(user.sheet.apply)
    assert user.picture.box[2:] == (136, 96) and user.seen(7, 7) == (255, 255, 255)
    assert user.seen(9, 9) == (0, 0, 200) and occupied(red(user))[:2] == (58, 38)


def test_a_straightening_is_turned_back_by_its_handles_with_a_later_caption(user):
    user.open(np.full((200, 300, 3), 90, np.uint8))
    user.tool("Straighten")
    user.drag_pixels((20, 80), (100, 90), (220, 115))
    user.menu("Layer", "New Layer")
    user.tool("Ellipse")
    user.click("Ellipse filled")
    x, y = user.picture.width / 2 + 80, user.picture.height / 2
    pull(user, (x - 10, y - 10), (x + 10, y + 10))
    layers = user.panel("Layers").list
    user.click(layers.viewport(), layers.visualItemRect(layers.item(1)).center())
    reopen(user, 1)
    start, end = user.point(round(x), round(y)), user.point(round(x), round(y) + 14)
    user.drag(user.canvas, start, (start + end) / 2, end, modifier=SHIFT)
    user.press("Return")
    dot = occupied(red(user))
    assert user.picture.box[2:] == (300, 200)
    assert (dot.x + dot.width / 2, dot.y + dot.height / 2) == pytest.approx((229, 114), abs=2)


def test_width_height_and_scale_are_linked_and_open_at_no_change(user):
    def shown():
        return [user.find(name).value() for name in ("Scale", "Width", "Height")]

    user.press("Ctrl+N")
    user.type(user.find("Width", user.dialog()), 200)
    assert user.image.shape == (800, 200) and user.seen(5, 5) == (255, 255, 255)
    user.menu("Image", "Resize…")
    assert shown() == [1, 200, 800]
    user.set(width=50)
    assert shown() == [0.25, 50, 200]
    user.set(height=400)
    assert shown() == [0.5, 100, 400]
    user.set(scale=0.1)
    user.click("Keep proportions")
    user.set(width=30)
    user.click(user.sheet.apply)
    assert user.image.shape == (80, 30)
    user.apply("rotate", angle=90)
    for title in ("Resize…", "Rotate…"):
        user.menu("Image", title)
        assert np.array_equal(user.workspace.image.pixels, user.image.pixels)
