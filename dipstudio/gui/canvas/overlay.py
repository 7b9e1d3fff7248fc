"""Things that are drawn over the canvas and may take the mouse: tools, handles, marks."""

import math
from dataclasses import dataclass

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen

from dipstudio.gui.canvas.viewport import Viewport
from dipstudio.gui.style import theme

GRAB = 8  # how near the mouse must be to take a handle, in the widget


def is_drag(start: QPointF, now: QPointF) -> bool:
    """Whether the mouse has gone further than a hand slips during a click."""
    return (now - start).manhattanLength() > 3


@dataclass(frozen=True)
class Pointer:
    """The mouse: at (x, y) in the picture, and at `position` in the widget."""

    x: float
    y: float
    position: QPointF
    viewport: Viewport
    button: Qt.MouseButton
    modifiers: Qt.KeyboardModifier

    @property
    def pixel(self) -> tuple[int, int]:
        return math.floor(self.x), math.floor(self.y)

    @property
    def is_left(self) -> bool:
        return self.button == Qt.MouseButton.LeftButton

    @property
    def shift(self) -> bool:
        return bool(self.modifiers & Qt.KeyboardModifier.ShiftModifier)

    @property
    def alt(self) -> bool:
        return bool(self.modifiers & Qt.KeyboardModifier.AltModifier)

    def is_near(self, point: QPointF) -> bool:
        away = point - self.position
        return math.hypot(away.x(), away.y()) <= GRAB


class Overlay:
    """Override what is needed. The overlay that takes a press gets the drag and the release."""

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        """Draw in the widget's coordinates."""

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        """The cursor to show here, if a press would be taken."""
        return None

    def press(self, pointer: Pointer) -> bool:
        return False

    def drag(self, pointer: Pointer) -> None:
        pass

    def release(self, pointer: Pointer) -> None:
        pass


def draw_path(painter: QPainter, path: QPainterPath, color: str = theme.MARK_COLORS[0]) -> None:
    """A bright line on a dark one, which shows on any picture."""
    painter.strokePath(path, QPen(QColor(0, 0, 0, 150), 3))
    painter.strokePath(path, QPen(QColor(color), 1.5))


def draw_handle(painter: QPainter, point: QPointF, color: str = theme.MARK_COLORS[0]) -> None:
    painter.setPen(QPen(QColor("black"), 1.5))
    painter.setBrush(QColor(color))
    painter.drawEllipse(point, 5, 5)


def draw_badge(
    painter: QPainter, text: str, at: QPointF, align: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft
) -> None:
    """A short text on a dark tag, whose top left (or right) corner is at a point."""
    metrics = painter.fontMetrics()
    tag = QRectF(at.x(), at.y(), metrics.horizontalAdvance(text) + 12, metrics.height() + 4)
    if align == Qt.AlignmentFlag.AlignRight:
        tag.moveRight(at.x())
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(0, 0, 0, 170))
    painter.drawRoundedRect(tag, 4, 4)
    painter.setPen(QColor("white"))
    painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, text)
