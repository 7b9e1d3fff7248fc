"""The switch for what Copy leaves out, in the Edit menu."""

from dipstudio.gui import settings
from dipstudio.gui.io.clipboard import CLEARS
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.entries import action, always


@action(
    "Edit",
    "Copy Clears Transparent Pixels",
    9,
    when=always,
    checked=lambda _: settings.load(CLEARS, True),
)
def clear_transparent(workspace: Workspace) -> None:
    """Leave the colors of fully transparent pixels out of a copy, so that erased parts stay so."""
    settings.save(CLEARS, not settings.load(CLEARS, True))
