"""The brush, the eraser and the color picker."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF
from PySide6.QtWidgets import QWidget

from dipstudio.core.statistics import span
from dipstudio.gui.canvas.overlay import Pointer, draw_path
from dipstudio.gui.canvas.viewport import Viewport
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.tools.base import Group, Tool
from dipstudio.gui.widgets.controls import NumberBox, label
from dipstudio.gui.widgets.swatch import Swatch

Track = list[tuple[int, int]]


def _swatch(workspace: Workspace) -> Swatch:
    def choose(color: QColor) -> None:
        workspace.set_color((color.red() / 255, color.green() / 255, color.blue() / 255))

    swatch = Swatch("Brush color", "Choose the brush's color", choose)
    swatch.show_color(_ink(workspace))
    workspace.color_changed.connect(lambda: swatch.show_color(_ink(workspace)))
    return swatch


def _ink(workspace: Workspace) -> QColor:
    return QColor.fromRgbF(*np.clip(workspace.color, 0, 1).tolist())


class _Stroking(Tool):
    """The stroke is sketched over the canvas at once, until the real pixels are on screen."""

    operation = ""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.size = NumberBox(f"{self.title} size", 1, 2000, True, "The tip's diameter in pixels")
        self.size.setValue(9)
        self._sketches: list[Track] = []
        self._applied: list[Track] = []
        workspace.canvas.drawn.connect(lambda: self._forget(self._applied))
        workspace.canvas.hovered.connect(self._follow)

    def options(self) -> list[QWidget]:
        return [label("Size"), self.size]

    def parameters(self) -> dict[str, Any]:
        return {"size": int(self.size.value())}

    def ink(self) -> QColor:
        return QColor(204, 204, 204)

    def _follow(self) -> None:
        if self.workspace.canvas.tool is self:
            self.workspace.canvas.update()

    def press(self, pointer: Pointer) -> bool:
        if pointer.is_left:
            self.workspace.preview.stop()
            self._sketches.append([pointer.pixel])
        return pointer.is_left

    def drag(self, pointer: Pointer) -> None:
        if pointer.pixel != self._sketches[-1][-1]:
            self._sketches[-1].append(pointer.pixel)

    def release(self, pointer: Pointer) -> None:
        track, layer = self._sketches[-1], self.workspace.layer
        if layer is None or not layer.visible:
            self.workspace.said.emit("The active layer is hidden: show it to paint on it.")
            self._forget([track])
            return
        path = [(x - layer.x, y - layer.y) for x, y in track]
        self.workspace.apply(
            self.operation,
            {"path": path, **self.parameters()},
            lambda done: self._applied.append(track) if done else self._forget([track]),
        )

    def _forget(self, tracks: list[Track]) -> None:
        self._sketches = [s for s in self._sketches if not any(s is track for track in tracks)]
        tracks.clear()

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        width = max(self.size.value() * viewport.pixel_size, 1)
        pen = QPen(self.ink(), width, c=Qt.PenCapStyle.RoundCap, j=Qt.PenJoinStyle.RoundJoin)
        painter.setPen(pen)
        for track in self._sketches:
            points = [viewport.pixel_center(*pixel) for pixel in track]
            painter.drawPoint(points[0])
            painter.drawPolyline(QPolygonF(points))
        if pointer := self.workspace.canvas.pointer:
            tip = QPainterPath()
            tip.addEllipse(viewport.pixel_center(*pointer.pixel), width / 2, width / 2)
            draw_path(painter, tip, "white")


class Brush(_Stroking):
    """Paint on the active layer."""

    title, icon, key, operation = "Brush", "brush", "B", "brush"
    group = Group.BRUSH

    def options(self) -> list[QWidget]:
        return [*super().options(), _swatch(self.workspace)]

    def ink(self) -> QColor:
        return _ink(self.workspace)

    def parameters(self) -> dict[str, Any]:
        assert self.workspace.layer is not None
        low, high = span(self.workspace.layer.image)
        color = [low + part * (high - low) for part in self.workspace.color]
        return super().parameters() | {"color": color[:1] if len(set(color)) == 1 else color}


class Eraser(_Stroking):
    """Make parts of the active layer transparent."""

    title, icon, key, operation = "Eraser", "eraser", "E", "erase"
    group = Group.ERASER


class Picker(Tool):
    """Take the brush's color from the active layer."""

    title, icon, key = "Color picker", "eyedropper", "I"
    group = Group.PICKER

    def options(self) -> list[QWidget]:
        return [_swatch(self.workspace)]

    def press(self, pointer: Pointer) -> bool:
        self.drag(pointer)
        return True

    def drag(self, pointer: Pointer) -> None:
        layer, (x, y) = self.workspace.layer, pointer.pixel
        if layer and layer.box.holds(x, y):
            low, high = span(layer.image)
            values = np.broadcast_to(layer.image.pixels[y - layer.y, x - layer.x], 3).astype(float)
            red, green, blue = np.nan_to_num((values - low) / (high - low), posinf=1, neginf=0)
            self.workspace.set_color((float(red), float(green), float(blue)))
