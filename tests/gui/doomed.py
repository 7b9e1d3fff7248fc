"""A program that edits a project, autosaves, and hangs in the middle of its next writes."""

import os
import sys
import threading
from pathlib import Path

from PySide6.QtWidgets import QApplication

from dipstudio.gui import app
from dipstudio.gui.io import autosaver, saving
from tests.gui.user import User


def hang(_):
    os.write(1, b"writing\n")  # in one piece: two threads come here
    threading.Event().wait()


def main():
    autosaver.DELAY = 0
    window = app.start(QApplication([]), [Path(sys.argv[1])])
    user, workspace = User(window, None), window.workspace
    user.wait()
    workspace.apply("negative", {})
    user.wait()
    print("autosaved", flush=True)
    if sys.stdin.readline() == "save\n":
        os.fsync = hang
        workspace.apply("flip", {})
        saving.save(workspace, workspace.document)
        user.wait()


if __name__ == "__main__":
    main()
