"""What a tool is."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from dipstudio.gui.canvas.overlay import Overlay, Pointer
from dipstudio.gui.model.ids import ToolId
from dipstudio.gui.model.workspace import Workspace


class Tool(Overlay):
    """An overlay with a place in the toolbar. The first line of its docstring is its tooltip."""

    id: ToolId | None = None  # if other parts ask for it
    title = ""
    icon = ""
    key = ""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def options(self) -> list[QWidget]:
        """Make the widgets that are shown above the canvas while the tool is chosen."""
        return []

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        return Qt.CursorShape.CrossCursor


class Hand(Tool):
    """Drag to pan, click a pixel to inspect it, and move the handles of an operation."""

    id = ToolId.POINTER
    title, icon, key = "Pointer", "cursor-default-outline", "V"

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        return None
