"""New from Matrix."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QDialog, QPlainTextEdit

from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.formats.text import image_from_text
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets import controls
from dipstudio.gui.widgets.controls import button, column, described, label, row
from dipstudio.gui.workers import Lane

EXAMPLE = "6 7 7 7 3\n5 1 1 2 2\n5 0 5 0 3"


class MatrixDialog(QDialog):
    def __init__(self, workspace: Workspace, text: str = "") -> None:
        super().__init__(workspace.window)
        self._workspace = workspace
        self._image: Image | None = None
        self._lane = Lane(self)
        self.setWindowTitle("New from Matrix")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.text = described(QPlainTextEdit(text, placeholderText=EXAMPLE), "Matrix")
        self.text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.text.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.text.setTabChangesFocus(True)
        self.text.textChanged.connect(self._read)
        tip = "The depth: a 3-bit image has the levels 0 to 7"
        self.bits = controls.choice_box("Bits", [None, *range(1, 17)], lambda _: self._read(), tip)
        self.verdict = label(role="faint", wrap=True)
        self.ok = button("Create", "Open the matrix as a picture", self.accept, primary=True)
        self.ok.setDefault(True)
        cancel = button("Cancel", "Close without a new picture", self.reject)
        column(
            label("Type or paste numbers, a row of pixels to a line."),
            self.text,
            self.verdict,
            row(label("Bits"), self.bits, None, cancel, self.ok),
            on=self,
            margin=12,
        )
        self.resize(440, 320)
        self._read()

    def _read(self) -> None:
        text, bits = self.text.toPlainText(), self.bits.currentData()
        self._lane.cancel()
        self._show(None, "")
        if text.strip():
            self._lane.queue(lambda: image_from_text(text, bits), self._take, self._refuse)

    def _take(self, image: Image) -> None:
        self._show(image, f"{image.width} × {image.height}, {image.kind}")

    def _refuse(self, error: Exception) -> None:
        if isinstance(error, Error):
            self._show(None, controls.sentence(error))

    def _show(self, image: Image | None, verdict: str) -> None:
        self._image = image
        self.verdict.setText(verdict)
        self.ok.setEnabled(image is not None)

    def done(self, result: int) -> None:
        self._lane.cancel()
        if result == QDialog.DialogCode.Accepted and self._image is not None:
            self._workspace.add_unsaved("Matrix", self._image)
        super().done(result)
