"""The choice of all channels or one."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox

from dipstudio.core.image import Image
from dipstudio.gui.widgets.controls import described


class ChannelBox(QComboBox):
    """It shows only while there is a color image to choose for."""

    def __init__(self, name: str, changed: Callable[[], object]) -> None:
        super().__init__()
        described(self, name, "Show all channels, or one")
        self.addItems(["All", "R", "G", "B"])
        self.activated.connect(lambda _: changed())
        self.hide()

    def offer(self, image: Image) -> None:
        self.setVisible(image.is_color)

    @property
    def chosen(self) -> int | None:
        """The channel's index; None for all."""
        return None if self.isHidden() or self.currentIndex() == 0 else self.currentIndex() - 1
