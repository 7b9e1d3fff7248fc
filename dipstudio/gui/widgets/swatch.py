"""A button that shows a color, and opens the color dialog."""

from collections.abc import Callable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtWidgets import QColorDialog, QToolButton

from dipstudio.gui.widgets.controls import described


class Swatch(QToolButton):
    def __init__(self, name: str, tip: str, chosen: Callable[[QColor], object]) -> None:
        super().__init__()
        self._chosen = chosen
        self.setIconSize(QSize(30, 14))
        described(self, name, tip)
        self.clicked.connect(self._choose)
        self.show_color(QColor("gray"))

    def show_color(self, color: QColor) -> None:
        self._color = color
        patch = QPixmap(self.iconSize())
        patch.fill(QColor("gray"))
        with QPainter(patch) as painter:
            painter.fillRect(patch.rect().adjusted(1, 1, -1, -1), color)
        self.setIcon(patch)

    def _choose(self) -> None:
        dialog = QColorDialog(self._color, self)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.colorSelected.connect(self._chosen)
        dialog.open()
