"""The window starts as the last release left it."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import Qt


@pytest.fixture(autouse=True)
def released(tmp_path):
    """Steps was moved to the left, Histogram closed, and a blur applied."""
    (tmp_path / "home").mkdir()
    shutil.copy(Path(__file__).with_name("settings-0.1.ini"), tmp_path / "home" / "settings.ini")


def test_the_layout_and_the_last_values_are_kept(user):
    user.open([[1, 2]], 8)
    window = user.window
    assert window.dockWidgetArea(window.docks["Steps"]) == Qt.DockWidgetArea.LeftDockWidgetArea
    assert window.docks["Histogram"].isHidden() and window.toolbar.isVisible()
    user.operation("gaussian")
    assert (user.preview.values["sigma"], user.preview.values["border"]) == (3.5, "wrap")
