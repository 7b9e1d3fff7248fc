"""A holder that scrolls what has too little room, so that the window fits a small screen."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget


class _Snug(QVBoxLayout):
    """A scroll area would else give wrapped text, and all beside it, its preferred height."""

    def hasHeightForWidth(self) -> bool:
        return False


class Scroller(QScrollArea):
    """Asks for `least` and would like `size`, whatever is put in its `rows`."""

    def __init__(self, least: QSize, size: QSize) -> None:
        super().__init__(widgetResizable=True)
        self._size = size
        self.setMinimumSize(least)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        content = QWidget()
        self.rows = _Snug(content)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.setWidget(content)

    def sizeHint(self) -> QSize:
        return self._size
