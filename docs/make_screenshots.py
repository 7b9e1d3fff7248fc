"""Remake the manual's pictures from the real window: python docs/make_screenshots.py [NAME...]"""

import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QApplication

import dipstudio as dip
from dipstudio.gui import app
from dipstudio.gui.io import files
from dipstudio.gui.model.ids import PinId
from dipstudio.gui.style import theme
from dipstudio.gui.window.main_window import Window
from dipstudio.gui.workers import activity

FOLDER = Path(__file__).parent / "images"


class Editor:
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


def window(editor: Editor) -> None:
    editor.open("camera")
    editor.apply("add_noise", model="impulse", salt=0.05, pepper=0.05)
    editor.preview("median", size=3)
    editor.workspace.choose_pixel(318, 161)


def explain(editor: Editor) -> None:
    rows = ["1 2 1 1 3 4", "2 2 3 1 2 1", "0 1 2 3 3 2", "1 1 2 2 5 1"]
    editor.workspace.add_image("Matrix", dip.Image([[*map(int, r.split())] for r in rows], 3))
    editor.preview("equalize")
    editor.workspace.choose_pixel(4, 1)


def inspecting(editor: Editor) -> None:
    theme.apply("dark")
    editor.open("coffee")
    editor.preview("piecewise", points=[(50, 25), (170, 215)])
    editor.workspace.pin(PinId.PROFILE_LINE, [(130, 250), (480, 120)])
    editor.window.panel("Profile")


def kernels(editor: Editor) -> None:
    editor.open("camera")
    editor.preview("convolve", kernel="-1 0 1; -2 0 2; -1 0 1", output="absolute")


def frequency(editor: Editor) -> None:
    editor.open("camera")
    editor.apply("add_noise", model="periodic")
    editor.preview("notch")


def results(editor: Editor) -> None:
    editor.open("astronaut")
    editor.preview("compress_dct", quality=8)


def shapes(editor: Editor) -> None:
    editor.open("coins")
    editor.preview("grow_region", seeds=[(45, 197), (155, 125), (215, 195)], tolerance=55)


def geometry(editor: Editor) -> None:
    editor.open("chelsea")
    editor.preview("rotate", angle=20)


SCENES = (window, explain, inspecting, kernels, frequency, results, shapes, geometry)


def main(names: list[str]) -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"  # the same pixels whatever the desktop
    with tempfile.TemporaryDirectory() as home:
        os.environ["DIPSTUDIO_HOME"] = home
        editor = Editor(app.start(QApplication([]), []))
        editor.window.showNormal()
        for scene in SCENES:
            if scene.__name__ in names or not names:
                editor.reset()
                scene(editor)
                editor.wait()
                editor.window.grab().save(str(FOLDER / f"{scene.__name__}.png"), quality=0)
        editor.reset()
        editor.window.close()


if __name__ == "__main__":
    main(sys.argv[1:])
