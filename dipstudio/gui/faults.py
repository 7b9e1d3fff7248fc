"""Unexpected exceptions: logged, shown, and survived."""

import logging
import traceback
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtWidgets import QApplication, QMessageBox

from dipstudio.core.errors import Error, OutOfMemory, lacks_memory
from dipstudio.core.plugins import blame
from dipstudio.gui import settings
from dipstudio.gui.widgets.controls import message_box
from dipstudio.gui.workers import announce

_open: list[QMessageBox] = []


def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
    """The window's `sys.excepthook`. Documents are immutable, so a fault leaves them whole."""
    if isinstance(error, Error) or lacks_memory(error):
        announce(error if isinstance(error, Error) else OutOfMemory())
        return
    if isinstance(error, KeyboardInterrupt):
        QApplication.quit()
        return
    details = "".join(traceback.format_exception(kind, error, trace))
    path = settings.home() / "dipstudio.log"
    handler = RotatingFileHandler(
        path, maxBytes=1 << 20, backupCount=1, encoding="utf-8", delay=True
    )
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    handler.handle(logging.makeLogRecord({"msg": details}))
    handler.close()
    if _open:
        return  # a fault while painting would else bury the window in dialogs
    cause = blame(error) or "DIP Studio ran into a fault of its own."
    text = f"{cause} Your work is unchanged.\n\n{error!r}"
    box = message_box(
        QApplication.activeWindow(), f"{text}\n\nIt is logged in {path}", QMessageBox.Icon.Critical
    )
    box.setDetailedText(details)
    box.finished.connect(_open.clear)
    _open.append(box)
    box.open()
