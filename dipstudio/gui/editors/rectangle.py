"""The editor for a box, which is dragged out, moved and resized on the canvas."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from dipstudio.core.box import Box
from dipstudio.core.parameters import Rectangle
from dipstudio.core.parameters.places import CropBox
from dipstudio.gui.canvas.overlay import Overlay, Pointer, draw_handle, draw_path
from dipstudio.gui.canvas.viewport import Viewport
from dipstudio.gui.editors.base import edits
from dipstudio.gui.editors.simple import TextEditor
from dipstudio.gui.widgets.controls import column, label

_Handle = tuple[float, float]  # in shares of the box's width and height
_Cursor = Qt.CursorShape
_HANDLES: dict[_Handle, _Cursor] = {
    **dict.fromkeys([(0, 0), (1, 1)], _Cursor.SizeFDiagCursor),
    **dict.fromkeys([(1, 0), (0, 1)], _Cursor.SizeBDiagCursor),
    **dict.fromkeys([(0.5, 0), (0.5, 1)], _Cursor.SizeVerCursor),
    **dict.fromkeys([(0, 0.5), (1, 0.5)], _Cursor.SizeHorCursor),
}


@edits(Rectangle)
class RectangleEditor(TextEditor):
    wide = True
    presentation = "source"

    def build(self) -> None:
        self.overlay = _Frame(self)
        hint = "Drag out a box on the picture, and move it or its handles; or type its numbers."
        column(self.make_line(), label(hint, "faint", wrap=True), on=self)
        self.line.setPlaceholderText("x y width height")


def _place(box: Box, handle: _Handle) -> tuple[float, float]:
    return box.x + handle[0] * box.width, box.y + handle[1] * box.height


class _Frame(Overlay):
    def __init__(self, editor: RectangleEditor) -> None:
        self._editor = editor
        self._start = (0, 0)
        self._held = Box(0, 0, 0, 0)
        self._handle: _Handle | None = None  # None moves the whole box

    @property
    def _bounds(self) -> Box | None:
        source = self._editor.source
        return source.box.moved(*self._editor.workspace.preview.origin) if source else None

    @property
    def _box(self) -> Box | None:
        """On the canvas. A crop starts with the whole picture."""
        preview, box = self._editor.workspace.preview, self._editor.value
        if preview.presentation != "source" and self._crops:
            return None  # the picture it would lie on is not shown
        return box.moved(*preview.origin) if box else self._bounds if self._crops else None

    @property
    def _crops(self) -> bool:
        return isinstance(self._editor.parameter.kind, CropBox)

    def _handle_under(self, pointer: Pointer) -> _Handle | None:
        box, to_widget = self._box, pointer.viewport.to_widget
        return next(
            (h for h in _HANDLES if box and pointer.is_near(to_widget(*_place(box, h)))), None
        )

    def _is_inside(self, pointer: Pointer) -> bool:
        box = self._box
        return box is not None and box != self._bounds and box.holds(pointer.x, pointer.y)

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        if box := self._box:
            frame, outside = QPainterPath(), QPainterPath()
            frame.addRect(viewport.rectangle(box))
            outside.addRect(QRectF(0, 0, viewport.width, viewport.height))
            painter.fillPath(outside - frame, QColor(0, 0, 0, 90))
            draw_path(painter, frame)
            for handle in _HANDLES:
                draw_handle(painter, viewport.to_widget(*_place(box, handle)))

    def cursor(self, pointer: Pointer) -> Qt.CursorShape | None:
        if self._crops and self._box is None:
            return None
        if handle := self._handle_under(pointer):
            return _HANDLES[handle]
        return _Cursor.SizeAllCursor if self._is_inside(pointer) else _Cursor.CrossCursor

    def press(self, pointer: Pointer) -> bool:
        box, self._handle = self._box, self._handle_under(pointer)
        self._start = round(pointer.x), round(pointer.y)
        if box and (self._handle or self._is_inside(pointer)):
            self._held = box
        else:
            self._held, self._handle = Box(*self._start, 0, 0), (1, 1)
        return pointer.is_left and self.cursor(pointer) is not None

    def drag(self, pointer: Pointer) -> None:
        held, bounds, x, y = self._held, self._bounds, round(pointer.x), round(pointer.y)
        if bounds is None:
            return
        if self._handle is None:
            dx = min(max(x - self._start[0], bounds.x - held.x), bounds.right - held.right)
            dy = min(max(y - self._start[1], bounds.y - held.y), bounds.bottom - held.bottom)
            box = held.moved(dx, dy)
        else:
            across, down = self._handle
            left, right = sorted((x if across == 0 else held.x, x if across == 1 else held.right))
            top, bottom = sorted((y if down == 0 else held.y, y if down == 1 else held.bottom))
            box = Box(left, top, right - left, bottom - top)
        if not (box := box.overlap(bounds)).is_empty:
            self._editor.commit(box.inside(bounds))
