"""The outline of the active layer, where that is not the picture's own."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from dipstudio.gui.canvas.overlay import Overlay
from dipstudio.gui.canvas.scene import Scene
from dipstudio.gui.canvas.viewport import Viewport

COLOR = "#ffd400"  # dashed with black, as in GIMP


class LayerBounds(Overlay):
    def __init__(self, scene: Callable[[], Scene | None]) -> None:
        self._scene = scene

    def paint(self, painter: QPainter, viewport: Viewport) -> None:
        scene = self._scene()
        if scene is None or (layer := scene.subject) is None:
            return
        box = layer.box
        # A draft's sides are rounded up to its coarser pixels.
        if all(abs(a - b) < layer.scale for a, b in zip(box, scene.box, strict=True)):
            return
        far = viewport.to_widget(box.x + box.width, box.y + box.height)
        outline = QRectF(viewport.to_widget(box.x, box.y), far)
        # Dashes that lie far outside the view would still be worked out one by one.
        outline = outline.intersected(QRectF(-4, -4, viewport.width + 8, viewport.height + 8))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for pen in (QPen(QColor("black"), 1), QPen(QColor(COLOR), 1, Qt.PenStyle.DashLine)):
            painter.setPen(pen)
            painter.drawRect(outline.toRect().adjusted(-1, -1, 0, 0))
