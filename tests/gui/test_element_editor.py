import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog, QLineEdit

from dipstudio.gui.style import theme
from tests.gui.grids import drawn_element, paint_cells
from tests.gui.user import RIGHT, count_color, rendered


@pytest.fixture
def dot(user):
    """Dilating the one pixel at (4, 4) shows the element, with its origin there."""
    pixels = np.zeros((9, 9), bool)
    pixels[4, 4] = True
    user.open(pixels)
    user.operation("dilate")


def offsets(user):
    """Where the previewed result is set, from (4, 4)."""
    return {(x - 4, y - 4) for y, x in np.argwhere(user.preview.outcome.image.pixels).tolist()}


def test_a_drag_paints_every_cell_it_crosses(user, dot):
    paint_cells(user, (0, 0), (2, 0), (2, 2))
    assert drawn_element(user, 3, 3) == "0 0 0; 1 1 0; 1 1 0"
    assert offsets(user) == {(-1, 0), (0, 0), (-1, 1), (0, 1)}
    user.pick("Show", "After")
    assert (user.seen(3, 5), user.seen(5, 5)) == ((255, 255, 255), (0, 0, 0))


def test_the_origin_moves_and_follows_turning_reflecting_and_resizing(user, dot):
    user.set(element="1 1 1; 1 0 0")
    user.click("Move the origin")
    paint_cells(user, (0, 0))
    assert offsets(user) == {(0, 0), (1, 0), (2, 0), (0, 1)}
    user.click("Rotate by 90°")
    assert offsets(user) == {(0, 0), (0, 1), (0, 2), (-1, 0)}
    user.click("Reflect through the origin")
    user.type("Columns", 5)
    assert drawn_element(user, 5, 3) == "0 1 0 0 0; 0 1 0 0 0; 0 1 1 0 0"
    assert offsets(user) == {(0, 0), (0, -1), (0, -2), (1, 0)}
    paint_cells(user, (1, 0), button=RIGHT)
    assert offsets(user) == {(0, 0), (0, 1), (0, 2), (1, 2)}
    user.set(element="1")
    assert offsets(user) == {(0, 0)}


def test_a_shape_keeps_its_name_until_a_cell_changes(user, dot):
    user.pick("Preset", "Disk")
    user.type("Shape size", 31)
    user.click("Rotate by 90°")
    user.click("Enlarge the grid")
    paint_cells(user, (3, 4), button=RIGHT)
    assert (user.preview.values["element"], user.preview.values["origin"]) == ("disk:31", [3, 4])
    paint_cells(user, (0, 0))
    y, x = np.mgrid[-15:16, -15:16]
    expected = x**2 + y**2 <= 225
    expected[0, 0] = True
    assert np.array_equal(user.preview.values.parsed("element"), expected)
    assert user.find("Preset").currentText() == "Custom"


def test_a_cleared_element_stays_on_the_grid(user, dot):
    user.set(element="1 1 1 1")
    paint_cells(user, (0, 0), (3, 0))
    assert drawn_element(user, 4, 1) == "0 0 0 0"
    assert "at least one 1" in user.sheet.message.text()
    assert not user.sheet.apply.isEnabled()
    paint_cells(user, (3, 0))
    assert offsets(user) == {(1, 0)}


def test_keys_draw_and_choose_no_tool(user, dot):
    user.operation("hit_or_miss", element="0 0 0; 0 0 0; 0 0 0")
    grid, tool = user.find("Element grid"), user.canvas.tool
    grid.setFocus()
    for key in ("1", Qt.Key.Key_Up, "x", Qt.Key.Key_Up, Qt.Key.Key_Left, " ", " ", "o"):
        QTest.keyClick(grid, key)
    user.wait()
    assert user.preview.values["element"] == "1 x 0; 0 1 0; 0 0 0"
    assert user.preview.values["origin"] == [0, 0]
    assert user.canvas.tool is tool


def test_matches_are_marked_and_counted_over_the_source(user):
    pixels = np.zeros((9, 9), bool)
    pixels[1, 1] = pixels[4, 2:7] = True
    user.open(pixels)
    user.operation("hit_or_miss")
    user.pick("Preset", "End points")
    assert user.find("Rotations").currentText() == "8"
    assert offsets(user) == {(-2, 0), (2, 0)}
    assert user.seen(4, 4) == (255, 255, 255) != user.seen(2, 4)
    two = rendered(user.canvas)
    paint_cells(user, (1, 0))
    assert user.find("Preset").currentText() == "Isolated points"
    one = rendered(user.canvas)
    assert offsets(user) == {(-3, -3)}
    assert count_color(two, theme.MARK_COLORS[0]) > count_color(one, theme.MARK_COLORS[0]) > 0
    assert (one[8:28, 8:40] != two[8:28, 8:40]).any()  # the count


def test_a_patch_is_picked_from_a_moved_layer(user):
    pixels = np.zeros((9, 9), bool)
    pixels[0, :2] = pixels[1, 0] = True
    user.open(pixels)
    user.click("Move layer")
    user.drag_pixels((0, 0), (2, 3))
    user.operation("hit_or_miss")
    user.click("Pick from the picture")
    user.click_pixel(2, 3)
    assert drawn_element(user, 3, 3) == "0 0 0; 0 1 1; 0 1 0"
    assert offsets(user) == {(-4, -4)}
    user.click("Pick from the picture")
    user.drag_pixels((5, 4), (2, 3))
    assert drawn_element(user, 4, 2) == "1 1 0 0; 1 0 0 0"
    assert user.preview.presentation == "tint"


def test_a_gray_patch_gives_its_bright_part(user):
    user.open(np.array([[0.5, 0.9, np.nan], [0.6, 0.8, 0.5]], np.float32))
    user.operation("erode")
    user.click("Pick from the picture")
    user.drag_pixels((0, 0), (2, 1))
    assert drawn_element(user, 3, 2) == "0 1 0; 0 1 0"


def test_an_optional_element_can_be_left_out(user, dot):
    user.operation("maximum")
    assert user.find("Preset").currentText() == "None"
    user.pick("Preset", "Row")
    paint_cells(user, (0, 0), button=RIGHT)
    assert offsets(user) == {(-2, 0), (-1, 0), (0, 0)}
    user.pick("Preset", "None")
    assert offsets(user) == {(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1)}


def test_a_saved_pattern_keeps_its_origin_and_rotations(user, dot):
    user.operation("hit_or_miss", element="1 0 x", rotations=4)
    paint_cells(user, (0, 0), button=RIGHT)
    saved = user.preview.values.all()
    user.click("Save this pattern")
    user.type(user.dialog(QInputDialog).findChild(QLineEdit), "<b>Tip")
    user.operation("erode")
    assert user.find("Preset").findText("<b>Tip") < 0
    user.operation("hit_or_miss")
    user.pick("Preset", "<b>Tip")
    assert user.preview.values.all() == saved


def test_a_pasted_element_must_suit_the_operation(user, dot):
    QApplication.clipboard().setText("1 x\n0 1")
    user.click("Paste a matrix")
    message = user.sheet.form.editors["element"].message
    assert message.text() == "The clipboard may hold only 1 and 0."
    assert drawn_element(user, 3, 3) == "1 1 1; 1 1 1; 1 1 1"
