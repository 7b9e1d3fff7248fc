"""The draggable line between before and after."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QPainter, QPainterPath

from dipstudio.gui.canvas.overlay import GRAB, Overlay, Pointer, draw_badge, draw_handle, draw_path
from dipstudio.gui.canvas.viewport import Viewport


class Split(Overlay):
    def __init__(self) -> None:
        self.fraction = 0.5  # of the widget's width

    def x(self, viewport: Viewport) -> int:
        return round(self.fraction * viewport.width)

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        x = self.x(viewport)
        line = QPainterPath(QPointF(x, 0))
        line.lineTo(x, viewport.height)
        draw_path(painter, line, "white")
        draw_handle(painter, QPointF(x, viewport.height / 2), "white")
        draw_badge(painter, "Before", QPointF(x - 8, 8), Qt.AlignmentFlag.AlignRight)
        draw_badge(painter, "After", QPointF(x + 8, 8))

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        near = abs(pointer.position.x() - self.x(pointer.viewport)) <= GRAB / 2
        return Qt.CursorShape.SplitHCursor if near else None

    def press(self, pointer: Pointer) -> bool:
        return pointer.is_left and self.cursor(pointer) is not None

    def drag(self, pointer: Pointer) -> None:
        self.fraction = min(max(pointer.position.x() / pointer.viewport.width, 0.005), 0.995)
