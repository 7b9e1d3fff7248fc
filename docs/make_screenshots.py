"""Remake the manual's pictures from the real window: python docs/make_screenshots.py [NAME...]"""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QApplication

import dipstudio as dip
from dipstudio.gui import app, files, theme
from dipstudio.gui.window import Window
from dipstudio.gui.workers import activity

FOLDER = Path(__file__).parent / "images"


class Session:
    def __init__(self, window: Window) -> None:
        self.window, self.workspace = window, window.workspace

    def wait(self) -> None:
        quiet = 0
        while quiet < 20:
            QApplication.processEvents()
            time.sleep(0.005)
            quiet = 0 if activity().jobs else quiet + 1

    def reset(self) -> None:
        theme.apply("light")
        for document in list(self.workspace.documents):
            self.workspace.remove(document)
        self.workspace.layout_reset.emit()
        self.window.resize(1366, 768)

    def open(self, sample: str) -> None:
        files.open_sample(self.workspace, sample)
        self.wait()

    def apply(self, name: str, **values: Any) -> None:
        self.workspace.apply(name, values)
        self.wait()

    def preview(self, name: str, **values: Any) -> None:
        self.workspace.choose(name)
        self.workspace.preview.values.set(**values)
        self.window.panel("Steps")
        self.wait()


def window(session: Session) -> None:
    session.open("camera")
    session.apply("add_noise", model="impulse", salt=0.05, pepper=0.05)
    session.preview("median", size=3)
    session.workspace.choose_pixel(318, 161)


def explain(session: Session) -> None:
    rows = ["1 2 1 1 3 4", "2 2 3 1 2 1", "0 1 2 3 3 2", "1 1 2 2 5 1"]
    session.workspace.add_image("Matrix", dip.Image([[*map(int, r.split())] for r in rows], 3))
    session.preview("equalize")
    session.workspace.choose_pixel(4, 1)


def inspecting(session: Session) -> None:
    theme.apply("dark")
    session.open("coffee")
    session.preview("piecewise", points=[(50, 25), (170, 215)])
    session.workspace.pin("line", [(130, 250), (480, 120)])
    session.window.panel("Profile")


def kernels(session: Session) -> None:
    session.open("camera")
    session.preview("convolve", kernel="-1 0 1; -2 0 2; -1 0 1", output="absolute")


def frequency(session: Session) -> None:
    session.open("camera")
    session.apply("add_noise", model="periodic")
    session.preview("notch")


def results(session: Session) -> None:
    session.open("astronaut")
    session.preview("compress_dct", quality=8)


def shapes(session: Session) -> None:
    session.open("coins")
    session.preview("grow_region", seeds=[(45, 197), (155, 125), (215, 195)], tolerance=55)


def geometry(session: Session) -> None:
    session.open("chelsea")
    session.preview("rotate", angle=20)


SCENES = (window, explain, inspecting, kernels, frequency, results, shapes, geometry)


def main(names: list[str]) -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"  # the same pixels whatever the desktop
    with tempfile.TemporaryDirectory() as home:
        os.environ["DIPSTUDIO_HOME"] = home
        session = Session(app.start(QApplication([]), []))
        session.window.showNormal()
        for scene in SCENES:
            if scene.__name__ in names or not names:
                session.reset()
                scene(session)
                session.wait()
                session.window.grab().save(str(FOLDER / f"{scene.__name__}.png"), quality=0)
        session.reset()
        session.window.close()


if __name__ == "__main__":
    main(sys.argv[1:])
