"""The program as a desktop starts it. It is sent a file, and notes what it has opened."""

import sys
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from dipstudio import cli
from dipstudio.gui import app
from tests.gui.user import User


def main():
    sent, notes = sys.argv.pop(), Path(sys.argv.pop())
    start = app.start

    def use(user):
        try:
            QApplication.sendEvent(QApplication.instance(), QFileOpenEvent(sent))
            user.wait()
            names = [document.name for document in user.workspace.documents]
            notes.write_text(repr((names, user.seen(0, 0))), "utf-8")
            print("A plug-in or a library may print.", flush=True)
            sys.stderr.write("And it may complain.")
            QApplication.exit(0)
        except BaseException:
            QApplication.exit(1)
            raise

    def started(application, paths):
        window = start(application, paths)
        QTimer.singleShot(0, lambda: use(User(window, None)))
        return window

    app.start = started
    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
