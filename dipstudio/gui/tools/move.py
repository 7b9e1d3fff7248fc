"""Moving a layer, the selected pixels, or the selection's outline."""

from collections import deque
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter

from dipstudio.core.box import Array
from dipstudio.core.transforms import IDENTITY, shift
from dipstudio.document import commands, editing
from dipstudio.document.commands import Command
from dipstudio.document.picture import Picture
from dipstudio.document.selection import Selection
from dipstudio.document.step import new_id
from dipstudio.gui.canvas.overlay import Pointer, draw_badge
from dipstudio.gui.canvas.transform_box import Placed, TransformBox
from dipstudio.gui.canvas.viewport import Viewport
from dipstudio.gui.model.ids import ToolId
from dipstudio.gui.model.live_edit import LiveEdit
from dipstudio.gui.model.painting import can_paint
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.tools.base import Group, Keys, Tool

_ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, -1), "Down": (0, 1)}


class _Moving(Tool):
    """The arrow keys move by a pixel, and with Shift by ten."""

    def nudge(self, dx: int, dy: int) -> None:
        raise NotImplementedError

    def keys(self) -> Keys:
        return {
            prefix + name: partial(self.nudge, dx * far, dy * far)
            for name, (dx, dy) in _ARROWS.items()
            for prefix, far in (("", 1), ("Shift+", 10))
        }


class Move(_Moving):
    """Drag the active layer across the canvas, or nudge it with the arrow keys."""

    id = ToolId.MOVE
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

    def nudge(self, dx: int, dy: int) -> None:
        if layer := self.workspace.layer:
            place = {"x": layer.x + dx, "y": layer.y + dy}
            self.workspace.run(
                commands.set_layer("Move layer", layer.id, ("nudge", layer.id), **place)
            )


class _Lifted(NamedTuple):
    """A selection as it was taken up, where it is now, and the step that moves its pixels."""

    selection: Selection
    matrix: Array
    step_id: str | None


class _SelectionMove(_Moving):
    """Further drags go on from what was first taken up, until Enter lays it down.

    So nothing is resampled twice, and what the pixels pass over stays whole.
    """

    takes_pixels = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._box = TransformBox(self._placed, self._move)
        self._made: deque[tuple[Selection | None, _Lifted]] = deque(maxlen=200)
        self._held: tuple[LiveEdit, _Lifted] | None = None  # while the document is behind
        self._gesture = object()
        workspace.documents_changed.connect(self.deactivate)

    def deactivate(self) -> None:
        self._made.clear()
        self._held = None

    def _lifted(self) -> _Lifted | None:
        picture = self.workspace.picture
        if picture is None or picture.selection is None:
            return None
        if self._held and self._held[0].running:
            return self._held[1]
        last = picture.layer.result.step
        for selection, lifted in reversed(list(self._made)):
            if selection is picture.selection and lifted.step_id in (None, last and last.id):
                return lifted
        return _Lifted(picture.selection, IDENTITY, new_id() if self.takes_pixels else None)

    def _placed(self) -> Placed | None:
        lifted = self._lifted()
        return (lifted.selection.box, lifted.matrix) if lifted else None

    def keys(self) -> Keys:
        if self._lifted() is None:
            return {}
        return {**super().keys(), **({"Return": self.deactivate} if self._made else {})}

    def _take_up(self, gesture: object) -> bool:
        lifted, document = self._lifted(), self.workspace.document
        if not (lifted and document) or (self.takes_pixels and not can_paint(self.workspace)):
            return False
        busy = self._held[0] if self._held and self._held[0].running else None
        self._held, self._gesture = (busy or LiveEdit(document), lifted), gesture
        return True

    def _move(self, matrix: Array) -> None:
        if self._held is None:
            return
        edit, lifted = self._held = self._held[0], self._held[1]._replace(matrix=matrix)

        def apply(picture: Picture) -> Picture:
            moved = editing.move_selection(picture, *lifted)
            self._made.append((moved.selection, lifted))
            return moved

        edit.update(Command(self.title, apply, gesture=self._gesture))

    def nudge(self, dx: int, dy: int) -> None:
        if self._take_up(("nudge", self.title)) and self._held:
            self._move(shift(dx, dy) @ self._held[1].matrix)

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        return self._box.cursor(pointer)

    def press(self, pointer: Pointer) -> bool:
        return pointer.is_left and self._take_up(object()) and self._box.press(pointer)

    def drag(self, pointer: Pointer) -> None:
        self._box.drag(pointer)

    def release(self, pointer: Pointer) -> None:
        self._box.release(pointer)

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        self._box.paint(painter, viewport)
        if self._lifted() is None:
            draw_badge(painter, "Select something first", QPointF(8, 8))


class MovePixels(_SelectionMove):
    """Drag the selected pixels, scale them by the yellow handles, turn them by the white one."""

    title, icon, key = "Move selected pixels", "arrow-expand-all", "Shift+M"
    group, order = Group.MOVE, 1
    takes_pixels = True


class MoveOutline(_SelectionMove):
    """Drag, scale or turn the selection's outline, and leave the pixels where they are."""

    title, icon, key = "Move selection", "selection-drag", "Shift+V"
    group, order = Group.MOVE, 2
