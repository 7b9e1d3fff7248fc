"""A report's marks, drawn over the picture."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter, QPen, Qt

from dipstudio.core.report import Marks
from dipstudio.gui.canvas.overlay import Overlay, draw_badge
from dipstudio.gui.canvas.viewport import Viewport
from dipstudio.gui.style import theme

MOST = 6000  # figures drawn at once; of more in view, a sample is shown
FEW = 1500  # figures that there is time to draw well


class MarksOverlay(Overlay):
    def __init__(self, legend_side: Qt.AlignmentFlag = Qt.AlignmentFlag.AlignLeft) -> None:
        self._side = legend_side
        self.marks: Sequence[Marks] = ()
        self.origin = (0, 0)

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        legend, paths = [], sum(marks.shape == "path" for marks in self.marks)
        for marks, color in zip(self.marks, cycle(theme.MARK_COLORS), strict=False):
            if len(marks.places) == 0:
                continue
            painter.setBrush(Qt.BrushStyle.NoBrush)
            # Each path is thinner than the one below it, so that those that coincide all show.
            painter.setPen(QPen(QColor(color), 2.5 * paths - 0.5 if marks.shape == "path" else 1))
            paths -= marks.shape == "path"
            shown, in_view = self._draw(painter, marks, viewport)
            if marks.shape == "boxes" and len(marks.places) == 1:
                self._label(painter, marks, viewport)
            else:
                thinned = f" ({shown:,} of {in_view:,} drawn: zoom in)" if shown < in_view else ""
                count = f": {len(marks.places):,}" * (marks.shape == "points")
                legend.append((marks.name + count + thinned, color))
        for row, (text, color) in enumerate(reversed(legend)):
            top = viewport.height - (row + 1) * (painter.fontMetrics().height() + 8)
            left = 8
            if self._side == Qt.AlignmentFlag.AlignRight:
                left = viewport.width - 20 - painter.fontMetrics().horizontalAdvance(f"    {text}")
            draw_badge(painter, f"    {text}", QPointF(left, top))
            middle = top + painter.fontMetrics().height() / 2 + 2
            painter.fillRect(QRectF(left + 6, middle - 4, 8, 8), color)

    def _label(self, painter: QPainter, marks: Marks, viewport: Viewport) -> None:
        """The box's name; in a small box its initial and number, such as H3."""
        x, y, width, _ = marks.places[0]
        corner = viewport.to_widget(x + self.origin[0], y + self.origin[1])
        for text in (marks.name, marks.name[0].upper() + "".join(filter(str.isdigit, marks.name))):
            if width * viewport.pixel_size > painter.fontMetrics().horizontalAdvance(text) + 16:
                draw_badge(painter, text, corner + QPointF(2, 2))
                return

    def _draw(self, painter: QPainter, marks: Marks, viewport: Viewport) -> tuple[int, int]:
        size, half = viewport.pixel_size, 0 if marks.shape == "boxes" else 0.5
        corner = viewport.to_widget(self.origin[0] + half, self.origin[1] + half).toTuple()
        places = np.asarray(marks.places, np.float64) * size
        if marks.shape == "path":
            places = np.hstack([places[:-1], places[1:]])
        start = places[:, :2] + corner
        if marks.shape in ("lines", "path"):
            end = places[:, 2:] + corner
        elif marks.shape == "boxes":
            end = start + places[:, 2:]
        else:
            radius = places[:, 2:] if marks.shape == "circles" else max(3.5, 0.4 * size)
            start, end = start - radius, start + radius
        low, high = np.minimum(start, end), np.maximum(start, end)
        seen = ((high >= 0) & (low <= (viewport.width, viewport.height))).all(axis=1)
        rows = np.hstack([start, end])[seen]
        if marks.shape == "boxes":  # the largest, so that a quadtree loses only its finest levels
            drawn = rows[np.argsort(-places[seen, 2:].prod(axis=1), kind="stable")[:MOST]].tolist()
        else:
            drawn = rows[:: -(-len(rows) // MOST) or 1].tolist()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(drawn) < FEW)
        if marks.shape in ("points", "circles", "lines") and len(drawn) < FEW:
            painter.save()  # a shadow, for a thin line is lost on a picture of its own brightness
            painter.setPen(QPen(QColor(0, 0, 0, 200), 1))
            painter.translate(1, 1)
            _draw_figures(painter, marks.shape, drawn)
            painter.restore()
        _draw_figures(painter, marks.shape, drawn)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        return len(drawn), len(rows)


def _draw_figures(painter: QPainter, shape: str, rows: list[list[float]]) -> None:
    if shape in ("lines", "path"):
        painter.drawLines([QLineF(*row) for row in rows])
        return
    figure = painter.drawRect if shape == "boxes" else painter.drawEllipse
    for left, top, right, bottom in rows:
        figure(QRectF(left, top, right - left, bottom - top))
