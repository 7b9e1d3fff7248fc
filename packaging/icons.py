"""The icon in the forms that Windows and macOS need, drawn from the SVG."""

from pathlib import Path

import PIL.Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

SIDE = 1024  # the largest that macOS shows


def make(svg: Path, folder: Path) -> dict[str, Path]:
    """Write both, and give them by `sys.platform`."""
    canvas = QImage(SIDE, SIDE, QImage.Format.Format_RGBA8888)
    canvas.fill(0)
    with QPainter(canvas) as painter:
        QSvgRenderer(str(svg)).render(painter)
    picture = PIL.Image.frombytes("RGBA", (SIDE, SIDE), bytes(canvas.constBits()))
    files = {"win32": folder / "dipstudio.ico", "darwin": folder / "dipstudio.icns"}
    for file in files.values():
        picture.save(file)
    return files
