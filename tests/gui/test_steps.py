import numpy as np
import pytest
from PySide6.QtCore import QPoint


@pytest.fixture
def steps(user):
    """10, plus 20, times 3, negated."""
    user.open(np.full((4, 8), 10))
    user.apply("linear", offset=20)
    user.apply("linear", gain=3, offset=0)
    user.apply("negative")
    assert value(user) == 165
    return user.panel("Steps").list


def value(user):
    return user.seen(6, 1)[0]


def row(steps, index, x=150):
    return QPoint(x, steps.visualItemRect(steps.item(index)).center().y())


def test_clicking_a_step_shows_the_picture_there(user, steps):
    for index, expected in ((0, 10), (2, 90), (1, 30), (3, 165)):
        user.click(steps.viewport(), row(steps, index))
        assert value(user) == expected and steps.currentRow() == index
    assert user.workspace.document.history.count() == 3


def test_a_reopened_step_is_changed_and_what_follows_is_recomputed(user, steps):
    user.click(steps.viewport(), row(steps, 1))
    user.click("Change Step")
    assert user.sheet.form.editors["offset"].box.value() == 20
    user.set(offset=40)
    assert (user.seen(1, 1)[0], value(user)) == (10, 50)
    user.click("Apply")
    assert value(user) == 105 and steps.count() == 4
    user.press("Ctrl+Z")
    assert value(user) == 165


def test_switch_off_reorder_and_delete(user, steps):
    user.click(steps.viewport(), row(steps, 2, x=10))
    assert value(user) == 225
    user.press("Ctrl+Z")
    user.drag(steps.viewport(), row(steps, 2), row(steps, 1), row(steps, 1) - QPoint(0, 6))
    assert value(user) == 205
    user.click(steps.viewport(), row(steps, 3))
    user.click("Delete Step")
    assert value(user) == 50


def test_a_step_that_no_longer_applies_is_marked_and_kept(user):
    user.open(np.full((4, 4), 10))
    user.apply("to_rgb")
    user.apply("mosaic")
    steps = user.panel("Steps").list
    user.click(steps.viewport(), row(steps, 1, x=10))
    assert "needs a color image" in steps.item(2).text()
    user.click(steps.viewport(), row(steps, 1, x=10))
    assert steps.item(2).text().count("\n") == 0 and len(user.workspace.layer.steps) == 2


def test_seeds_come_back_with_their_step(user):
    user.open([[0, 0, 200, 200]])
    user.operation("grow_region")
    user.click_pixel(0, 0)
    user.click("Apply")
    user.panel("Steps")
    user.click("Change Step")
    user.drag_pixels((0, 0), (3, 0))
    user.click("Apply")
    assert user.image.pixels.tolist() == [[0, 0, 1, 1]]
