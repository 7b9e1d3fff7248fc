"""Text as Qt sets it, with shaping, both directions and stand-in fonts, in outline units."""

from collections.abc import Iterator, Mapping
from typing import Any

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QTextLayout, QTextLine, QTextOption

from dipstudio.core.parameters.lettering import ALIGNMENTS, EM, SHAPING

_LINE_BREAK = "\u2028"
_ROOM = 10_000 * EM  # for a line, which is never wrapped


class Lettering:
    """Made from the parsed values of a text step. Positions count as Qt's text cursors do."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._of = [values[name] for name in SHAPING]
        text, family, bold, italic, align = self._of
        font = QFont(family) if family else QFont()
        font.setPixelSize(EM)
        font.setBold(bold)
        font.setItalic(italic)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        option = QTextOption(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignAbsolute)
        option.setWrapMode(QTextOption.WrapMode.NoWrap)
        option.setUseDesignMetrics(True)
        option.setTabStopDistance(2 * EM)
        self._layout = layout = QTextLayout(text.replace("\n", _LINE_BREAK), font)
        layout.setTextOption(option)
        layout.setCacheEnabled(True)
        self._lines: list[QTextLine] = []
        layout.beginLayout()
        while (line := layout.createLine()).isValid():
            line.setLineWidth(_ROOM)
            self._lines.append(line)
        layout.endLayout()
        width, height = max(line.naturalTextWidth() for line in self._lines), 0.0
        for line in self._lines:
            line.setPosition(QPointF(ALIGNMENTS[align] * (width - line.naturalTextWidth()), height))
            height += line.height()
        self.frame = QRectF(0, 0, width, height)

    def outlines(self) -> dict[str, Any]:
        """The value of a `GlyphOutlines`."""
        contours = [
            [round(part) for point in polygon.toList() for part in (point + place).toTuple()]
            for run in self._layout.glyphRuns()
            for glyph, place in zip(run.glyphIndexes(), run.positions(), strict=True)
            for polygon in run.rawFont().pathForGlyph(glyph).toSubpathPolygons()
        ]
        return {"of": self._of, "contours": contours}

    def caret(self, position: int) -> QLineF:
        starts = (line for line in reversed(self._lines) if line.textStart() <= position)
        line = next(starts)
        x = line.cursorToX(position)[0]  # type: ignore[index]
        return QLineF(x, line.y(), x, line.y() + line.height())

    def position_at(self, point: QPointF) -> int:
        above = (line for line in reversed(self._lines) if line.y() <= point.y())
        return next(above, self._lines[0]).xToCursor(point.x())

    def spans(self, start: int, end: int) -> Iterator[QRectF]:
        """What the characters between two positions take up."""
        for run in self._layout.glyphRuns(start, end - start) if end > start else ():
            yield run.boundingRect()


def outlines_for(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """Those that a text step has, while they are its text's; else new ones."""
    old = values["outlines"]
    is_current = old and old["of"] == [values[name] for name in SHAPING]
    return old if is_current else Lettering(values).outlines()
