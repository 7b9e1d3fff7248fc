"""What a panel is."""

from PySide6.QtCore import SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from dipstudio.gui.model.workspace import Workspace


class Panel(QWidget):
    """Shows something of the workspace, and does no work while it cannot be seen."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace

    def refresh_on(self, *signals: SignalInstance) -> None:
        for signal in signals:
            signal.connect(self._refresh_if_seen)

    def refresh(self) -> None:
        """Bring what is shown up to date."""

    def _refresh_if_seen(self) -> None:
        if self.isVisible() or self.workspace.document is None:  # to let go of the last picture
            self.refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()
