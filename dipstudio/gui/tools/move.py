"""Moving a layer."""

from PySide6.QtCore import Qt

from dipstudio.document import commands
from dipstudio.gui.canvas.overlay import Pointer
from dipstudio.gui.tools.base import Group, Tool


class Move(Tool):
    """Drag the active layer across the canvas."""

    title, icon, key = "Move layer", "cursor-move", "M"
    group = Group.MOVE

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        return Qt.CursorShape.SizeAllCursor

    def press(self, pointer: Pointer) -> bool:
        self._layer, self._start, self._gesture = self.workspace.layer, pointer, object()
        return pointer.is_left

    def drag(self, pointer: Pointer) -> None:
        if layer := self._layer:
            x = layer.x + round(pointer.x - self._start.x)
            y = layer.y + round(pointer.y - self._start.y)
            self.workspace.run(commands.set_layer("Move layer", layer.id, self._gesture, x=x, y=y))
