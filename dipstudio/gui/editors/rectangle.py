"""The editor for a box, which is dragged out, moved and resized on the canvas."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from dipstudio.core.parameters import Rectangle
from dipstudio.core.regions import Box
from dipstudio.gui.canvas.overlay import Overlay, Pointer, draw_handle, draw_path
from dipstudio.gui.canvas.viewport import Viewport
from dipstudio.gui.editors.base import edits
from dipstudio.gui.editors.simple import TextEditor
from dipstudio.gui.widgets.controls import column, label


@edits(Rectangle)
class RectangleEditor(TextEditor):
    wide = True
    presentation = "source"

    def build(self) -> None:
        self.overlay = _Frame(self)
        hint = "Drag on the picture, or type x, y, width and height."
        column(self.make_line(), label(hint, "faint", wrap=True), on=self)


def _corners(box: Box) -> list[tuple[int, int]]:
    return [(box.x, box.y), (box.right, box.y), (box.right, box.bottom), (box.x, box.bottom)]


class _Frame(Overlay):
    def __init__(self, editor: RectangleEditor) -> None:
        self._editor = editor
        self._anchor = (0, 0)
        self._moving: Box | None = None

    @property
    def _box(self) -> Box | None:
        box = self._editor.value
        return box and box.moved(*self._editor.workspace.preview.origin)

    def _corner_under(self, pointer: Pointer) -> int | None:
        corners = enumerate(_corners(box) if (box := self._box) else [])
        return next(
            (i for i, c in corners if pointer.is_near(pointer.viewport.to_widget(*c))), None
        )

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if box := self._box:
            frame, outside = QPainterPath(), QPainterPath()
            frame.addRect(viewport.rectangle(box))
            outside.addRect(QRectF(0, 0, viewport.width, viewport.height))
            painter.fillPath(outside - frame, QColor(0, 0, 0, 90))
            draw_path(painter, frame)
            for corner in _corners(box):
                draw_handle(painter, viewport.to_widget(*corner))

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        shapes = Qt.CursorShape
        if (corner := self._corner_under(pointer)) is not None:
            return shapes.SizeBDiagCursor if corner % 2 else shapes.SizeFDiagCursor
        inside = (box := self._box) and box.holds(pointer.x, pointer.y)
        return shapes.SizeAllCursor if inside else shapes.CrossCursor

    def press(self, pointer: Pointer) -> bool:
        box, corner = self._box, self._corner_under(pointer)
        self._anchor, self._moving = (round(pointer.x), round(pointer.y)), None
        if box and corner is not None:
            self._anchor = _corners(box)[corner - 2]
        elif box and box.holds(pointer.x, pointer.y):
            self._moving = box
        return pointer.is_left

    def drag(self, pointer: Pointer) -> None:
        (left, top), (x, y) = self._anchor, (round(pointer.x), round(pointer.y))
        origin, source = self._editor.workspace.preview.origin, self._editor.source
        if self._moving:
            box = self._moving.moved(x - left, y - top)
        else:
            box = Box(min(x, left), min(y, top), abs(x - left), abs(y - top))
        if source and not (box := box.moved(-origin[0], -origin[1]).overlap(source.box)).is_empty:
            self._editor.commit(box)
