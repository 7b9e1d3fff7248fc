"""Painting by hand. A stroke is a step like any other."""

from collections.abc import Sequence
from typing import Annotated, Literal

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, Margin, cut
from dipstudio.core.channels import CHANNEL_NAMES
from dipstudio.core.errors import ParameterError, UnsuitableImage
from dipstudio.core.image import Image
from dipstudio.core.levels import luma, to_levels
from dipstudio.core.operation import Family, Takes, operation
from dipstudio.core.parameters import Color, ColorValue, Point, Points, When
from dipstudio.core.parameters.places import DrawnSize, check_inside
from dipstudio.core.plans import Layout, Plan

BrushSize = Annotated[
    int, DrawnSize(1, 2000, (1, 100), whole=True, help="The diameter of the round tip.")
]


class Stroke(Plan):
    """The source with a color, an opacity or both put on the pixels that a round tip passes."""

    def __init__(
        self,
        source: Image,
        path: list[tuple[int, int]],
        size: int,
        color: Array | None,
        opacity: float,
    ) -> None:
        super().__init__(source, Layout.of(source))
        self._color, self._opacity = color, opacity
        self._box, self._mask = _swept(path, size, source.box)

    def _put(self, box: Box, out: Array, value: Array | float) -> None:
        shared = box.overlap(self._box)
        if not shared.is_empty:
            out[shared.inside(box).slices][self._mask[shared.inside(self._box).slices]] = value

    def fill(self, box: Box, out: Array) -> None:
        out[...] = self.source.pixels[box.slices]
        if self._color is not None:
            self._put(box, out, self._color)

    def alpha(self, box: Box) -> Array | None:
        source = self.source
        if source.is_labels or (source.alpha is None and self._opacity):
            return None
        alpha = np.full(box.shape, source.peak, source.pixels.dtype)
        if source.alpha is not None:
            alpha[...] = source.alpha[box.slices]
        self._put(box, alpha, self._opacity)
        return alpha


def _swept(path: list[tuple[int, int]], size: int, within: Box) -> tuple[Box, Array]:
    """The pixels within size / 2 of the path, as a mask and its place."""
    points = np.clip(path, -(1 << 20), 1 << 20)
    reach = Margin.radius(size // 2)
    (left, top), (right, bottom) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    box = Box(left, top, right - left + 1, bottom - top + 1).grown(reach).overlap(within)
    if box.is_empty:
        return Box(0, 0, 0, 0), np.zeros((0, 0), bool)
    outer = box.grown(reach)
    away = np.ones(outer.shape, np.uint8)
    line = (np.concatenate([points[:1], points]) - (outer.x, outer.y)).astype(np.int32)
    cv2.polylines(away, [line], False, 0)
    if away.all():
        return box, np.zeros(box.shape, bool)
    distance = cv2.distanceTransform(away, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return box, cut(distance, box.inside(outer), "zero") <= size / 2


@operation(Family.PAINT, Takes.LABELS_TOO, keywords="draw pencil set pixel value")
def brush(image: Image, path: Points, color: Color, size: BrushSize = 1) -> Stroke:
    """Paint along a path with a hard round tip.

    Every pixel it touches gets exactly the given levels, and becomes opaque. With one point and
    size 1 it sets a single pixel.

    Args:
        path: The pixels that the tip passes through.
        color: A gray level, or red, green and blue. On a gray image a color paints its luma.
    """
    levels = np.array(color, np.float64)
    if len(color) == 3 and not image.is_color:
        levels = luma(Image(levels.reshape(1, 1, 3))).pixels[0]
    value = to_levels(levels, image.bits).astype(image.pixels.dtype)
    return Stroke(image, path, size, value, image.peak)


@operation(Family.PAINT, Takes.LABELS_TOO, title="Eraser", keywords="transparent")
def erase(image: Image, path: Points, size: BrushSize = 1) -> Stroke:
    """Make the pixels along a path transparent.

    A binary or label image without alpha gets background there instead.

    Args:
        path: The pixels that the tip passes through.
    """
    if image.is_labels or (image.is_binary and image.alpha is None):
        return Stroke(image, path, size, np.zeros(1), image.peak)
    return Stroke(image, path, size, None, 0)


@operation(Family.PAINT, Takes.LABELS_TOO, confined=False, keywords="edit value nan")
def set_pixel(
    image: Image,
    point: Point = (0, 0),
    value: Annotated[Sequence[float], ColorValue(), When("missing", False)] = (0,),
    plane: Literal["all", "red", "green", "blue", "alpha"] = "all",
    missing: bool = False,
) -> Image:
    """Give one pixel a new value, and change nothing else.

    Unlike the brush it keeps the pixel's alpha, and takes no notice of the selection.

    Args:
        point: The pixel.
        value: A level, or red, green and blue.
        plane: What to set. Alpha does not count among all.
        missing: Make the value not a number (NaN), which only a float image can hold.
    """
    check_inside(image, [point], "set_pixel: the pixel")
    array = image.alpha if plane == "alpha" else image.pixels
    if array is None or (plane in CHANNEL_NAMES and not image.is_color):
        raise UnsuitableImage(f"this image has no {plane} channel")
    if missing and (not image.is_float or plane == "alpha"):
        raise UnsuitableImage("only the pixels of a float image can be NaN")
    if len(value) == 3 and not missing and not (image.is_color and plane == "all"):
        raise ParameterError("set_pixel: give one level here, not three")
    levels = np.array([np.nan] if missing else value, np.float64)
    if image.is_labels:
        levels = np.clip(np.floor(levels + 0.5), 0, np.iinfo(array.dtype).max)
    else:
        levels = to_levels(
            np.clip(levels, 0, image.peak) if plane == "alpha" else levels, image.bits
        )
    array = array.copy()
    chosen = CHANNEL_NAMES.index(plane) if plane in CHANNEL_NAMES else slice(None)
    np.atleast_3d(array)[point[1], point[0], chosen] = levels if len(levels) == 3 else levels[0]
    return image.replace(**{"alpha" if plane == "alpha" else "pixels": array}, report=None)


@operation(Family.PAINT, confined=False, keywords="transparency opaque")
def add_alpha(image: Image) -> Image:
    """Give the image an alpha channel, fully opaque.

    Use it before a rotation or a shift, so that the area it uncovers is transparent, not black.
    """
    if image.alpha is not None:
        return image
    return image.replace(alpha=np.full(image.shape, image.peak, image.pixels.dtype), report=None)
