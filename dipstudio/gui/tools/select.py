"""Selecting by rectangle, ellipse and lasso."""

from PySide6.QtGui import QPainter, QPainterPath, QPolygonF
from PySide6.QtWidgets import QWidget

from dipstudio.core.box import Array, Box
from dipstudio.document import commands, selection
from dipstudio.document.selection import Mode
from dipstudio.gui.canvas.overlay import Pointer, draw_path, is_drag
from dipstudio.gui.canvas.viewport import Viewport
from dipstudio.gui.tools.base import Group, Tool
from dipstudio.gui.widgets.controls import choice_box, label

Track = list[tuple[int, int]]


class SelectionTool(Tool):
    """A tool that replaces the selection, adds to it (Shift) or subtracts from it (Alt)."""

    _mode: Mode = "replace"

    def options(self) -> list[QWidget]:
        modes = ("replace", "add", "subtract", "intersect")
        tip = "How this joins the selection. Shift adds and Alt subtracts."
        box = choice_box("Selection mode", modes, lambda mode: setattr(self, "_mode", mode), tip)
        return [label("Mode"), box]

    def mode(self, pointer: Pointer) -> Mode:
        return "add" if pointer.shift else "subtract" if pointer.alt else self._mode


class _Dragged(SelectionTool):
    _track: Track | None = None

    def mask(self, shape: tuple[int, int], track: Track) -> Array:
        raise NotImplementedError

    def outline(self, path: QPainterPath, track: Track, viewport: Viewport) -> None:
        raise NotImplementedError

    def press(self, pointer: Pointer) -> bool:
        self._track = [pointer.pixel] if pointer.is_left else None
        self._start = pointer
        return pointer.is_left

    def drag(self, pointer: Pointer) -> None:
        moved = is_drag(self._start.position, pointer.position)
        if self._track and (moved or len(self._track) > 1):
            self._track.append(pointer.pixel)

    def release(self, pointer: Pointer) -> None:
        track, self._track, mode = self._track, None, self.mode(self._start)
        if track and len(track) > 1:
            command = commands.select(self.title, lambda p: self.mask(p.box.shape, track), mode)
            self.workspace.run(command)
        elif mode == "replace":
            self.workspace.run(commands.select_none())

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if self._track and len(self._track) > 1:
            path = QPainterPath()
            self.outline(path, self._track, viewport)
            draw_path(painter, path, "white")


class RectangleSelect(_Dragged):
    """Drag a rectangle to confine operations and the histogram. A click selects nothing."""

    title, icon, key = "Select rectangle", "selection", "R"
    group = Group.SELECT

    def mask(self, shape: tuple[int, int], track: Track) -> Array:
        return selection.rectangle(shape, Box.spanning(track[0], track[-1]))

    def outline(self, path: QPainterPath, track: Track, viewport: Viewport) -> None:
        path.addRect(viewport.rectangle(Box.spanning(track[0], track[-1])))


class EllipseSelect(_Dragged):
    """Drag an ellipse to confine operations and the histogram."""

    title, icon, key = "Select ellipse", "selection-ellipse", "O"
    group, order = Group.SELECT, 1

    def mask(self, shape: tuple[int, int], track: Track) -> Array:
        return selection.ellipse(shape, Box.spanning(track[0], track[-1]))

    def outline(self, path: QPainterPath, track: Track, viewport: Viewport) -> None:
        path.addEllipse(viewport.rectangle(Box.spanning(track[0], track[-1])))


class Lasso(_Dragged):
    """Draw around an area to confine operations and the histogram."""

    title, icon, key = "Lasso", "lasso", "L"
    group, order = Group.SELECT, 2

    def mask(self, shape: tuple[int, int], track: Track) -> Array:
        return selection.polygon(shape, track)

    def outline(self, path: QPainterPath, track: Track, viewport: Viewport) -> None:
        path.addPolygon(QPolygonF([viewport.pixel_center(*pixel) for pixel in track]))
        path.closeSubpath()
