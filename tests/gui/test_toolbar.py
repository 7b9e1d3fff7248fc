import numpy as np
from PySide6.QtWidgets import QWidget

from dipstudio.gui.tools.base import Group


def test_a_second_click_offers_the_related_tools_and_a_key_brings_one_to_the_button(user):
    user.open(np.zeros((4, 4)))
    button = user.window.toolbar.buttons[Group.SELECT]
    user.click(button)
    assert user.canvas.tool.title == "Select rectangle" and not button.flyout.isVisible()
    user.click(button)
    assert button.flyout.isVisible()
    user.click(button.flyout, button.flyout.actionGeometry(button.flyout.actions()[1]).center())
    assert user.canvas.tool.title == button.accessibleName() == "Select ellipse"
    user.press("L")
    assert user.canvas.tool.title == button.accessibleName() == "Lasso" and button.isChecked()


def test_every_tool_and_option_is_in_reach_on_a_small_screen(user):
    user.open(np.zeros((4, 4)))
    user.window.resize(910, 510)
    user.wait()
    size, options = user.window.size(), user.window.toolbar.options
    for title in user.window.toolbar.tools:
        user.tool(title)
        assert user.window.size() == size, title
        for part in (each for each in options.findChildren(QWidget) if each.isVisible()):
            corner = part.mapTo(options, part.rect().bottomRight())
            assert options.rect().contains(corner) or part.rect().isEmpty(), title


def test_a_tool_takes_its_keys_ahead_of_the_menus_but_not_from_a_field(user, monkeypatch):
    user.open(np.zeros((4, 4)))
    user.operation("negative")
    user.tool("Magic wand")
    heard = []
    keys = {name: lambda name=name: heard.append(name) for name in ("Esc", "Return", "[")}
    monkeypatch.setattr(user.canvas.tool, "keys", lambda: keys)
    user.type("Wand tolerance", 3)
    assert heard == [] and user.canvas.hasFocus()
    for name in ("Esc", "Enter", "["):
        user.press(name)
    assert heard == ["Esc", "Return", "["] and user.preview.active
    keys.clear()
    user.press("Esc")
    assert not user.preview.active
