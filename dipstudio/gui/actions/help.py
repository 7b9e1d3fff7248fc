"""The Help menu."""

from PySide6.QtWidgets import QMessageBox

from dipstudio import __version__
from dipstudio.gui import settings
from dipstudio.gui.actions.base import action, always
from dipstudio.gui.widgets.controls import message_box
from dipstudio.gui.workspace import Workspace


@action("Help", "&About DIP Studio", 9, icon="information-outline", when=always)
def about(workspace: Workspace) -> None:
    """The version, and where settings are kept."""
    text = (
        f"DIP Studio {__version__}\n\n"
        "An image editor that holds a whole course in digital image processing.\n\n"
        f"Settings, autosaves and the log are in {settings.home()}"
    )
    message_box(workspace.window, text, QMessageBox.Icon.NoIcon).open()
