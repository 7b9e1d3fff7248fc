"""Warps that mix no pixels."""

import math
from functools import cached_property

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, cut
from dipstudio.core.compiled import compiled, rows_into
from dipstudio.core.levels import HALF
from dipstudio.core.parallel import THICK, strips
from dipstudio.ops.geometry.resampling.base import Resampler

_COLUMNS = 256  # done together, so that the slanted rows they read stay in the cache
_FLIPS = {(-1, 1): 1, (1, -1): 0, (-1, -1): -1}  # OpenCV's codes, by the steps along x and y


class Rearranged(Resampler):
    """Moves by whole pixels, mirror images and quarter turns."""

    def pieces(self, box: Box) -> list[Box]:
        return strips(box, share=THICK)

    def fill(self, box: Box, out: Array) -> None:
        (a, b, dx), (c, d, dy) = self.sampler.inverse[:2].astype(int).tolist()
        ends = [box[:2], (box.right - 1, box.bottom - 1)]
        read = Box.spanning(*((a * x + b * y + dx, c * x + d * y + dy) for x, y in ends))
        block = cut(self.source.pixels, read, "zero")
        if a == 0:
            block = cv2.transpose(block, out)
        if (steps := (a + c, b + d)) in _FLIPS:
            cv2.flip(block, _FLIPS[steps], out)
        elif a:
            out[...] = block


class Nearest(Resampler):
    """The nearest pixel, found in double precision: a neighbor may differ by any amount."""

    @cached_property
    def _is_compiled(self) -> bool:
        return not self.sampler.lens.size and _copy_nearest.pays_off(math.prod(self.shape))

    def fill(self, box: Box, out: Array) -> None:
        sampler = self.sampler
        if sampler.is_upright:
            self._fill_upright(box, out)
        elif not self._is_compiled:
            for strip in strips(box, thin=True):
                out[strip.inside(box).slices] = self.at(*sampler.places_of(strip))
        else:
            bits = f"u{out.itemsize}"
            with rows_into(out) as rows:
                listed, shape = self._listed.view(bits), self.source.shape
                _copy_nearest(listed, shape, sampler.inverse, box[:2], rows.view(bits))

    def at(self, u: Array, v: Array) -> Array:
        """The pixels nearest to some places; 0 outside."""
        height, width = self.source.shape
        x, y = np.floor(u + HALF), np.floor(v + HALF)
        inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
        with np.errstate(all="ignore"):
            numbers = np.where(inside, y * width + x, 0).astype(np.intp)
        found = self._listed.take(numbers, axis=0)
        found[~inside] = 0
        return found if self.source.is_color else found[..., 0]

    def _fill_upright(self, box: Box, out: Array) -> None:
        def nearest(axis: int, start: int, stop: int) -> tuple[slice, Array]:
            found = np.floor(self.sampler.places_along(axis, start, stop) + HALF)
            inside = slice(*np.searchsorted(found, (0, self.source.shape[1 - axis])).tolist())
            return inside, found[inside].astype(np.intp)

        (across, columns), (down, rows) = (
            nearest(0, box.x, box.right),
            nearest(1, box.y, box.bottom),
        )
        if (len(rows), len(columns)) != box.shape:
            out[...] = 0
        if not (len(rows) and len(columns)):
            return
        block = self.source.pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        rows, samples = rows - rows[0], columns - columns[0]
        if self.source.is_color:  # single samples are picked far quicker than triples
            samples = (3 * samples[:, None] + (0, 1, 2)).ravel()
        block, target = block.reshape(len(block), -1), out[down, across].reshape(len(rows), -1)
        if len(rows) > len(block):  # whole rows cost next to nothing, so they are repeated last
            block.take(samples, axis=1, mode="clip").take(rows, axis=0, out=target, mode="clip")
        else:
            block[rows].take(samples, axis=1, out=target, mode="clip")


@compiled
def _copy_nearest(
    listed: Array, shape: tuple[int, int], inverse: Array, corner: tuple[int, int], out: Array
) -> None:
    height, width = shape
    channels = listed.shape[1]
    samples, starts = listed.reshape(-1), np.empty(_COLUMNS, np.int64)
    (a, b, c), (d, e, f), (g, h, i) = inverse
    is_affine = g == 0 and h == 0 and i == 1
    for first in range(0, out.shape[1] // channels, _COLUMNS):
        count = min(_COLUMNS, out.shape[1] // channels - first)
        for row in range(len(out)):
            y = corner[1] + row
            for index in range(count):
                x = corner[0] + first + index
                u, v, w = a * x + (b * y + c), d * x + (e * y + f), g * x + (h * y + i)
                if not is_affine:
                    u, v = np.divide(u, w), np.divide(v, w)  # unchecked, so that it is vectorized
                u, v = np.floor(u + HALF), np.floor(v + HALF)
                inside = (w > 0) & (u >= 0) & (u < width) & (v >= 0) & (v < height)
                starts[index] = (v * width + u) * channels if inside else -1.0
            line = out[row, first * channels :]
            if channels == 1:
                for index in range(count):
                    line[index] = samples[np.uintp(starts[index])] if starts[index] >= 0 else 0
                continue
            for index in range(count):
                start = starts[index]
                for channel in range(3):
                    level = samples[np.uintp(start + channel)] if start >= 0 else 0
                    line[np.uintp(3 * index + channel)] = level
