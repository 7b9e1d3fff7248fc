"""The editor for the size of a pixel, which leads to Set Scale."""

from dipstudio.core.parameters.distances import PixelSize
from dipstudio.gui.editors.base import edits
from dipstudio.gui.editors.number import NumberEditor
from dipstudio.gui.scale_dialog import ScaleDialog
from dipstudio.gui.widgets.controls import button


@edits(PixelSize)
class ScaleEditor(NumberEditor):
    def build(self) -> None:
        super().build()
        self.slider.hide()
        self.box.setFixedWidth(self.box.width() + 24)
        tip = "Say how many pixels make a known length"
        self.layout().addWidget(button("Set Scale…", tip, self._ask))  # type: ignore[union-attr]

    def _ask(self) -> None:
        self.workspace.preview.resume()
        ScaleDialog(self.workspace).open()
