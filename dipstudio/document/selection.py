"""A selection: a set of pixels, kept compressed so that a long history of them is small."""

from __future__ import annotations

import functools
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import cv2
import numpy as np

from dipstudio.core.regions import Array, Box, cut

Mode = Literal["replace", "add", "subtract", "intersect"]


@dataclass(frozen=True)
class Selection:
    """The pixels inside `box` whose bit is set; `data` is those bits, row by row, deflated."""

    box: Box
    data: bytes

    @classmethod
    def of(cls, mask: Array, x: int = 0, y: int = 0) -> Selection | None:
        """The true pixels of a mask whose corner lies at (x, y); None if there are none."""
        rows, columns = np.flatnonzero(mask.any(axis=1)), np.flatnonzero(mask.any(axis=0))
        if not rows.size:
            return None
        left, top = int(columns[0]), int(rows[0])
        box = Box(left, top, int(columns[-1]) - left + 1, int(rows[-1]) - top + 1)
        return cls(box.moved(x, y), zlib.compress(np.packbits(mask[box.slices]).tobytes(), 1))

    def mask(self, box: Box) -> Array:
        """The read-only mask of any box."""
        return _mask(self, box)

    def moved(self, dx: int, dy: int) -> Selection:
        return Selection(self.box.moved(dx, dy), self.data)


@functools.lru_cache(maxsize=4)  # the same array again, so that what was derived from it is found
def _mask(selection: Selection, box: Box) -> Array:
    own = selection.box
    packed = np.frombuffer(zlib.decompress(selection.data), np.uint8)
    bits = np.unpackbits(packed, count=own.width * own.height).view(bool).reshape(own.shape)
    mask = cut(bits, box.inside(own), "zero")
    mask.flags.writeable = False
    return mask


def combined(old: Selection | None, mask: Array, mode: Mode) -> Selection | None:
    """A selection changed by a mask of the whole picture. No selection counts as all of it."""
    if mode == "replace" or (old is None and mode != "subtract"):
        return Selection.of(mask)
    before = np.ones_like(mask) if old is None else old.mask(Box.of(mask.shape))
    if mode == "add":
        return Selection.of(before | mask)
    return Selection.of(before & (mask if mode == "intersect" else ~mask))


def rectangle(shape: tuple[int, int], box: Box) -> Array:
    mask = np.zeros(shape, bool)
    mask[box.overlap(Box.of(shape)).slices] = True
    return mask


def ellipse(shape: tuple[int, int], box: Box) -> Array:
    """The pixels whose centers lie in the ellipse that fills a box."""
    mask = np.zeros(shape, bool)
    inner = box.overlap(Box.of(shape))
    across = (2 * (np.arange(inner.x, inner.right) + 0.5 - box.x) / max(box.width, 1) - 1) ** 2
    down = (2 * (np.arange(inner.y, inner.bottom) + 0.5 - box.y) / max(box.height, 1) - 1) ** 2
    mask[inner.slices] = across <= 1 - down[:, None]
    return mask


def polygon(shape: tuple[int, int], corners: Sequence[tuple[int, int]]) -> Array:
    """The pixels on and inside a closed path through these pixels."""
    mask = np.zeros(shape, np.uint8)
    cv2.fillPoly(mask, [np.array(corners, np.int32)], 1)
    return mask.view(bool)
