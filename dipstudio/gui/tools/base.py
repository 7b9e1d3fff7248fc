"""What a tool is."""

from collections.abc import Callable, Mapping
from enum import Enum

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from dipstudio.gui.canvas.overlay import Overlay, Pointer
from dipstudio.gui.model.ids import PinId, ToolId
from dipstudio.gui.model.workspace import Workspace

Keys = Mapping[str, Callable[[], object]]


class Group(Enum):
    """A button of the toolbar, which related tools share: its section, and its place there."""

    POINTER = 0, 0
    EXPLAIN = 0, 1
    MOVE = 0, 2
    FRAME = 0, 3
    SELECT = 1, 0
    SELECT_ALIKE = 1, 1
    BRUSH = 2, 0
    ERASER = 2, 1
    FILL = 2, 2
    RETOUCH = 2, 3
    PICKER = 2, 4
    ANNOTATE = 2, 5
    MEASURE = 3, 0
    CLASSIFY = 3, 1


class Tool(Overlay):
    """An overlay with a place in the toolbar. The first line of its docstring is its tooltip.

    Every subclass in this package that states a `title` is found by itself.
    """

    id: ToolId | None = None  # if other parts ask for it
    pin: PinId | None = None  # what it marks, to be measured or kept as a region
    title = ""
    icon = ""
    key = ""
    group = Group.POINTER
    order = 0  # in its group; the first is on the button at the start

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace

    def options(self) -> list[QWidget]:
        """Make the widgets that are shown above the canvas while the tool is chosen."""
        return []

    def keys(self) -> Keys:
        """The keys that it takes at present, ahead of the menus: "Return", "Esc", "[" and so on."""
        return {}

    def activate(self) -> None:
        """It has been chosen."""

    def deactivate(self) -> None:
        """Another tool has been chosen."""

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        return Qt.CursorShape.CrossCursor


class Hand(Tool):
    """Drag to pan, click a pixel to inspect it, and move the handles of an operation."""

    id = ToolId.POINTER
    title, icon, key = "Pointer", "cursor-default-outline", "V"

    def keys(self) -> Keys:
        preview = self.workspace.preview
        is_framing = preview.active and preview.operation and preview.operation.moves
        is_ready = is_framing and not preview.problem and self.workspace.canvas.hasFocus()
        return {"Return": preview.apply} if is_ready else {}

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        return None
