"""Which part of a picture a widget shows, and how large."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF

from dipstudio.core.box import Box

ZOOM_RANGE = (1 / 256, 256.0)


@dataclass(frozen=True)
class Viewport:
    """`zoom` is screen pixels to a picture pixel, so 1 is a true 100% on HiDPI too.

    Places in the picture count from its corner: pixel (0, 0) spans 0..1. Places in the widget
    are Qt's, `ratio` screen pixels to the unit. A `fitted` viewport keeps the picture in view.
    """

    width: int = 1
    height: int = 1
    ratio: float = 1.0
    zoom: float = 1.0
    center: tuple[float, float] = (0.0, 0.0)
    fitted: bool = True

    @property
    def corner(self) -> tuple[int, int]:
        """The picture's corner, on a whole screen pixel so that 100% is not resampled."""
        x, y = self.center
        return (
            math.floor(self.width * self.ratio / 2 - x * self.zoom + 0.5),
            math.floor(self.height * self.ratio / 2 - y * self.zoom + 0.5),
        )

    @property
    def pixel_size(self) -> float:
        """The side of a picture pixel in the widget."""
        return self.zoom / self.ratio

    @property
    def visible(self) -> Box:
        """The pixels that show at least in part, including those beyond the picture."""
        left, top = self.to_picture(QPointF(0, 0))
        right, bottom = self.to_picture(QPointF(self.width, self.height))
        x, y = math.floor(left), math.floor(top)
        return Box(x, y, math.ceil(right) - x, math.ceil(bottom) - y)

    def to_widget(self, x: float, y: float) -> QPointF:
        left, top = self.corner
        return QPointF((left + x * self.zoom) / self.ratio, (top + y * self.zoom) / self.ratio)

    def to_picture(self, point: QPointF) -> tuple[float, float]:
        left, top = self.corner
        return (point.x() * self.ratio - left) / self.zoom, (
            point.y() * self.ratio - top
        ) / self.zoom

    def pixel_center(self, x: float, y: float) -> QPointF:
        return self.to_widget(x + 0.5, y + 0.5)

    def rectangle(self, box: Box) -> QRectF:
        return QRectF(self.to_widget(box.x, box.y), self.to_widget(box.right, box.bottom))

    def fitting(self, width: int, height: int) -> Viewport:
        room = min(max(self.width - 24, 1) / width, max(self.height - 24, 1) / height) * self.ratio
        zoom = min(math.floor(room), 64 * self.ratio) if room >= 2 else room
        return replace(self, zoom=zoom, center=(width / 2, height / 2), fitted=True)

    def zoomed(self, zoom: float, about: QPointF | None = None) -> Viewport:
        """At another zoom, with the same place under a point of the widget."""
        zoom = min(max(zoom, ZOOM_RANGE[0]), ZOOM_RANGE[1])
        x, y = self.center if about is None else self.to_picture(about)
        keep = self.zoom / zoom
        center = x + (self.center[0] - x) * keep, y + (self.center[1] - y) * keep
        return replace(self, zoom=zoom, center=center, fitted=False)

    def panned(self, by: QPointF) -> Viewport:
        x, y = self.center
        center = x - by.x() / self.pixel_size, y - by.y() / self.pixel_size
        return replace(self, center=center, fitted=False)

    def within(self, width: int, height: int) -> Viewport:
        """With its center on a picture of this size, which so cannot be lost from view."""
        x, y = self.center
        return replace(self, center=(min(max(x, 0), width), min(max(y, 0), height)))
