"""The Help menu."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtWidgets import QMessageBox

from dipstudio import __version__
from dipstudio.gui import settings
from dipstudio.gui.io.lessons import lessons, open_lesson
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import message_box
from dipstudio.gui.widgets.entries import Item, action, always


@action("Help", "&Lessons", 0, icon="school-outline", when=always)
def lesson_menu(workspace: Workspace) -> Iterator[Item]:
    """Open a sample with its steps in place, and a few lines on what to try."""
    for lesson in lessons():
        yield Item(lesson.title or "", partial(open_lesson, workspace, lesson), lesson.notes or "")


@action("Help", "&About DIP Studio", 9, icon="information-outline", when=always)
def about(workspace: Workspace) -> None:
    """The version, and where settings are kept."""
    text = (
        f"DIP Studio {__version__}\n\n"
        "An image editor that holds a whole course in digital image processing.\n\n"
        f"Settings, autosaves and the log are in {settings.home()}"
    )
    message_box(workspace.window, text, QMessageBox.Icon.NoIcon).open()
