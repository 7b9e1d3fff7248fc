"""A document's notes, such as a lesson's, above the canvas."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import icon_button, label, row


class NotesBar(QFrame):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.text = label(wrap=True)
        close = icon_button("close", "Hide these notes", self._dismiss, side=12)
        layout = row(self.text, close, on=self, margin=8)
        layout.setStretch(0, 1)
        layout.setAlignment(close, Qt.AlignmentFlag.AlignTop)
        workspace.documents_changed.connect(self._show)
        self.hide()

    def _show(self) -> None:
        document = self._workspace.document
        self.text.setText(document.notes if document else "")
        self.setVisible(bool(self.text.text()))

    def _dismiss(self) -> None:
        if self._workspace.document is not None:
            self._workspace.document.notes = ""
        self._show()
