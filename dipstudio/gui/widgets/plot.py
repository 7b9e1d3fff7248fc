"""A pyqtgraph plot in the theme's colors."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, Signal

from dipstudio.gui.style import theme


class ThemedPlot(pg.PlotWidget):
    """A still plot without pyqtgraph's own menu. Curves are redrawn on `restyled`."""

    restyled = Signal()

    def __init__(self, name: str) -> None:
        super().__init__(enableMenu=False)
        self.setAccessibleName(name)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setAntialiasing(True)
        self.setMinimumHeight(70)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.85)
        for side in ("left", "bottom"):
            self.getAxis(side).setTickFont(font)
            self.getAxis(side).enableAutoSIPrefix(False)
        self._theme: theme.Theme | None = None
        self._restyle()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange):
            self._restyle()

    def _restyle(self) -> None:
        if vars(self).get("_theme", theme.current) is theme.current:
            return
        self._theme = theme.current
        self.setBackground(theme.current.base)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.current.line)
            self.getAxis(side).setTextPen(theme.current.faint)
        self.restyled.emit()
