"""The offer to take a gray layer as the labels that it seems to hold."""

from weakref import ref

from PySide6.QtWidgets import QWidget

from dipstudio.core.image import Image
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import button, row
from dipstudio.gui.workers import Lane
from dipstudio.ops.segmentation.label_conversion import looks_like_labels


class LabelOffer(QWidget):
    """Stands above the canvas while the active layer is such a one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._asked: ref[Image] | None = None
        self._lane = Lane(self)
        tip = "This looks like numbered objects. As labels, those that touch stay apart."
        row(button("Use as Labels", tip, self._convert), on=self).setContentsMargins(0, 0, 6, 0)
        self.hide()
        workspace.changed.connect(self._refresh)

    def _refresh(self) -> None:
        layer = self._workspace.layer
        image = layer.result.at_hand if layer else None
        if image is not None and self._asked and image is self._asked():
            return
        self._asked = None if image is None else ref(image)
        self._lane.cancel()
        self.hide()
        if image is not None:
            self._lane.queue(lambda: looks_like_labels(image), self.setVisible)

    def _convert(self) -> None:
        self._workspace.preview.stop()
        self._workspace.apply("to_labels", {})
