"""What a canvas shows, as immutable data, and the drawing of its visible part on a worker."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QRegion

from dipstudio.core.box import Box
from dipstudio.core.image import Image
from dipstudio.core.progress import checkpoint
from dipstudio.document.selection import Selection
from dipstudio.gui.canvas.display_mapping import DisplayMapping, as_qimage, pixels_of, screen_pixels
from dipstudio.gui.canvas.viewport import Viewport

_Mode = QPainter.CompositionMode
_BLENDS = {
    "normal": _Mode.CompositionMode_SourceOver,
    "multiply": _Mode.CompositionMode_Multiply,
    "screen": _Mode.CompositionMode_Screen,
    "overlay": _Mode.CompositionMode_Overlay,
    "darken": _Mode.CompositionMode_Darken,
    "lighten": _Mode.CompositionMode_Lighten,
    "difference": _Mode.CompositionMode_Difference,
    "add": _Mode.CompositionMode_Plus,
}


@dataclass(frozen=True)
class Sprite:
    """An image on the canvas, each of its pixels `scale` wide. `detail` replaces a part of it."""

    image: Image
    x: int = 0
    y: int = 0
    mapping: DisplayMapping = DisplayMapping()
    opacity: float = 1.0
    blend: str = "normal"
    scale: int = 1
    detail: Sprite | None = None

    @property
    def box(self) -> Box:
        return Box(self.x, self.y, self.image.width * self.scale, self.image.height * self.scale)

    def exact_at(self, x: int, y: int) -> Sprite | None:
        """The sprite that holds this canvas pixel's true value, if any does."""
        if self.scale == 1:
            return self if self.box.holds(x, y) else None
        return self.detail and self.detail.exact_at(x, y)


@dataclass(frozen=True)
class Scene:
    """Sprites from the bottom up. `subject` is the one whose values are written on the pixels.

    With a scene `before`, the canvas shows that on the left of its split. A `centered`
    scene has another size than its document, and lies about the same center.
    """

    width: int
    height: int
    sprites: tuple[Sprite, ...]
    subject: Sprite | None = None
    selection: Selection | None = None
    before: Scene | None = None
    badge: str = ""
    centered: bool = False

    @classmethod
    def of(cls, image: Image, mapping: DisplayMapping | None = None) -> Scene:
        sprite = Sprite(image, mapping=mapping or DisplayMapping())
        return cls(image.width, image.height, (sprite,), sprite)

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)


def draw(scene: Scene, viewport: Viewport) -> QImage:
    """The scene as the viewport sees it, in screen pixels; clear outside the picture."""
    size = math.ceil(viewport.width * viewport.ratio), math.ceil(viewport.height * viewport.ratio)
    frame = QImage(*size, QImage.Format.Format_ARGB32_Premultiplied)
    frame.fill(Qt.GlobalColor.transparent)
    area = _on_screen(scene.box, viewport).intersected(QRectF(frame.rect())).toRect()
    with QPainter(frame) as painter:
        for sprite in scene.sprites:
            painter.setOpacity(sprite.opacity)
            painter.setCompositionMode(_BLENDS[sprite.blend])
            clip = QRegion(area)
            if sprite.detail:
                covered = QRegion(_on_screen(sprite.detail.box, viewport).toRect())
                _draw_sprite(painter, sprite.detail, viewport, clip.intersected(covered))
                clip = clip.subtracted(covered)
            _draw_sprite(painter, sprite, viewport, clip)
        painter.setClipping(False)
        painter.setOpacity(1)
        painter.setCompositionMode(_Mode.CompositionMode_DestinationOver)
        painter.fillRect(area, _checkerboard(round(8 * viewport.ratio)))
    if scene.selection:
        _outline(frame, scene.selection, viewport)
    return frame


def _on_screen(box: Box, viewport: Viewport) -> QRectF:
    (left, top), zoom = viewport.corner, viewport.zoom
    return QRectF(left + box.x * zoom, top + box.y * zoom, box.width * zoom, box.height * zoom)


def _draw_sprite(painter: QPainter, sprite: Sprite, viewport: Viewport, clip: QRegion) -> None:
    checkpoint()
    seen = viewport.visible.overlap(sprite.box).inside(sprite.box)
    if seen.is_empty or clip.isEmpty():
        return
    factor = 2 ** max(math.floor(-math.log2(viewport.zoom * sprite.scale)), 0)
    step = factor * sprite.scale
    x, y = seen.x // step, seen.y // step
    box = Box(x, y, -(-seen.right // step) - x, -(-seen.bottom // step) - y)
    tile = as_qimage(screen_pixels(sprite.image, sprite.mapping, box, factor))
    place = Box(*(side * step for side in box)).moved(sprite.x, sprite.y)
    extent = _on_screen(sprite.box, viewport).intersected(QRectF(clip.boundingRect()))
    painter.setClipRegion(clip.intersected(extent.toRect()))
    smooth = viewport.zoom < 2 and viewport.zoom * step != 1
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, smooth)
    painter.drawImage(_on_screen(place, viewport), tile)


def _checkerboard(side: int) -> QBrush:
    tile = QImage(2 * side, 2 * side, QImage.Format.Format_RGB32)
    tile.fill(QColor("#ffffff"))
    pixels = pixels_of(tile)
    pixels[:side, :side, :3] = pixels[side:, side:, :3] = 204
    return QBrush(tile)


def _outline(frame: QImage, selection: Selection, viewport: Viewport) -> None:
    """Black and white dashes on the screen pixels at the selection's edge."""
    box, (left, top) = selection.box, viewport.corner

    def under(count: int, offset: int, start: int, length: int) -> tuple[np.ndarray, np.ndarray]:
        places = np.floor((np.arange(-1, count + 1) + 0.5 - offset) / viewport.zoom) - start
        return np.clip(places, 0, length - 1).astype(np.intp), (places >= 0) & (places < length)

    rows, rows_inside = under(frame.height(), top, box.y, box.height)
    columns, columns_inside = under(frame.width(), left, box.x, box.width)
    mask = selection.mask(box)[rows].take(columns, axis=1) & rows_inside[:, None] & columns_inside
    surrounded = mask[:-2, 1:-1] & mask[2:, 1:-1] & mask[1:-1, :-2] & mask[1:-1, 2:]
    y, x = np.nonzero(mask[1:-1, 1:-1] & ~surrounded)
    pixels = pixels_of(frame)
    pixels[y, x, :3] = ((x + y) // round(4 * viewport.ratio) % 2 * 255)[:, None]
    pixels[y, x, 3] = 255
