import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication

from dipstudio.gui.style import theme
from tests.gui.user import count_color, rendered


def text(user):
    assert user.window.docks["Explain"].isVisible()
    return user.panel("Explain").view.toPlainText()


def test_a_click_on_a_preview_shows_the_working_and_it_follows_the_form(user):
    user.open([[15, 20], [25, 30]], 8)
    user.operation("mean", size=3)
    user.click_pixel(1, 0)
    assert "at x 1, y 0" in text(user) and "21.6667" in text(user) and "result = 22" in text(user)
    assert count_color(rendered(user.panel("Explain")), theme.current.accent) > 20
    user.set(border="zero")
    assert "result = 10" in text(user)
    user.click("Markdown")
    assert "| (0) | (0) | (0) |" in QApplication.clipboard().text()


def test_a_past_step_explains_itself(user):
    user.open([[10, 20, 15], [30, 15, 20], [20, 20, 30]], 8)
    user.apply("equalize")
    user.apply("negative")
    steps = user.panel("Steps").list
    user.click(steps.viewport(), steps.visualItemRect(steps.item(1)).center())
    user.click_pixel(1, 0)
    assert "result = 198" in text(user) and "cdf" in text(user).lower()


def test_region_growing_is_stepped_through(user):
    user.open(np.full((1, 9), 50))
    user.operation("grow_region")
    user.click_pixel(0, 0)
    user.click("Explain")
    user.click_pixel(2, 0)
    assert user.preview.values["seeds"] == [[0, 0]]
    user.click("Step through")

    def grown():
        return sum(user.seen(x, 0) != (50, 50, 50) for x in (0, 1, 4, 8))

    assert grown() == 1
    slider = user.find("Iteration")
    user.drag(slider, QPoint(5, slider.height() // 2), slider.rect().center() + QPoint(9, 0))
    assert grown() == 3
    user.click("Step through")
    assert grown() == 4
