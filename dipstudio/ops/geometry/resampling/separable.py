"""Scaling and moving, down the columns and along the rows, as products with banded matrices.

The band is cut into small dense blocks at even steps, so one call hands them all to BLAS, whose
inner loops are quicker than any of ours and need no compiler.
"""

import math
from typing import NamedTuple

import cv2
import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.image import Image
from dipstudio.core.levels import SINGLE_ERROR
from dipstudio.core.progress import checkpoint
from dipstudio.ops.geometry.interpolation import AREA, BILINEAR, Sampler, reach, taps
from dipstudio.ops.geometry.resampling.tiled import Mixer, Read, Tiled

_SIDES = 1024, 320  # of a tile or its window, whichever is larger
_LEAST_SIDE = 16
_MOST_READ = 1 << 20  # pixels that are float at once
_VECTOR = 16  # values that BLAS works on at once
_FEW_PIXELS = 1 << 18  # that are worth double precision
_NOTHING = Mixer(Box(0, 0, 0, 0), lambda *_: np.empty(0))


class _Band(NamedTuple):
    """Block n of the weights reads from the source's pixel `start + n·step` on."""

    start: int
    step: int
    blocks: Array  # by block, result pixel and source pixel

    @property
    def length(self) -> int:
        return (len(self.blocks) - 1) * self.step + self.blocks.shape[2]


class Separable(Tiled):
    def __init__(self, source: Image, sampler: Sampler, shape: tuple[int, int]) -> None:
        super().__init__(source, sampler, shape)
        self._bands: dict[tuple[int, int], _Band | None] = {}
        is_small = max(math.prod(shape), math.prod(source.shape)) < _FEW_PIXELS
        self._exacting = is_small or self._is_coarse
        keeps_size = (sampler.inverse.diagonal() == 1).all() and sampler.stretch == (1, 1)
        self._shifts = keeps_size and sampler.method == BILINEAR and not self._exacting
        halving = np.array([[2, 0, 0.5], [0, 2, 0.5]])
        self._halves = (
            (sampler.method, sampler.stretch) == (AREA, (2, 2))
            and source.shape == (2 * shape[0], 2 * shape[1])
            and (sampler.inverse[:2] == halving).all()
        )

    def _edges(self, axis: int) -> list[int]:
        length, spacing = self.shape[1 - axis], self.sampler.inverse[axis, axis]
        places = self.sampler.places_along(axis, 0, length)
        reached = np.flatnonzero(self.sampler.touches(places, self.source.shape[1 - axis]))
        start, stop = (int(reached[0]), int(reached[-1]) + 1) if reached.size else (0, 0)
        usual = _SIDES[axis] / (1 if self.source.alpha is None else 2)  # small ones are often even
        side = max(int(usual / (1 if self._halves else max(spacing, 1))), _LEAST_SIDE)
        return sorted({0, *range(start, stop, side), stop, length})

    def _mixer(self, tile: Box) -> Mixer:
        if self._halves:
            return self._halver(tile)
        if self._shifts:
            return self._shifter(tile)
        across, down = self._band(0, tile.x, tile.right), self._band(1, tile.y, tile.bottom)
        if across is None or down is None:
            return _NOTHING
        window = Box(across.start, down.start, across.length, down.length)
        keeps_rows = 4 * tile.height > 3 * window.height

        def mix(read: Read, exacting: bool, out: Array | None) -> Array:
            real = np.float64 if exacting or self._exacting else np.float32
            if keeps_rows:  # the pass along the rows costs more, so it comes where they are fewer
                block = _along_rows(across, read(window, real))
                return _down_columns(down, block)[: tile.height, : tile.width]
            parts, width = [], max(_MOST_READ // window.height, 1)
            for x in range(window.x, window.right, width):
                checkpoint()
                part = window._replace(x=x, width=min(width, window.right - x))
                parts.append(_down_columns(down, read(part, real))[: tile.height])
            block = parts[0] if len(parts) == 1 else np.hstack(parts)
            return _along_rows(across, block)[:, : tile.width]

        return Mixer(window, mix, by_plane=keeps_rows)

    def _halver(self, tile: Box) -> Mixer:
        """OpenCV rounds the mean of 2 × 2 whole levels half up."""
        window = Box(*(2 * number for number in tile))

        def mix(read: Read, exacting: bool, out: Array | None) -> Array:
            block = read(window, np.float64 if exacting else None)
            size, out = (tile.width, tile.height), None if exacting or self._is_coarse else out
            return cv2.resize(block, size, out, interpolation=cv2.INTER_AREA)

        return Mixer(window, mix)

    def _shifter(self, tile: Box) -> Mixer:
        """A move by a fraction of a pixel is a filter of 2 × 2."""
        place = self.sampler.inverse[:2, 2] + tile[:2]
        if not all(map(self.sampler.touches, place, self.source.shape[::-1])):
            return _NOTHING
        pixels, weights = taps(place, BILINEAR, 1)
        left, top = pixels[0].tolist()
        window = Box(left, top, tile.width + 1, tile.height + 1)
        kernel = np.outer(weights[:, 1], weights[:, 0])

        def mix(read: Read, exacting: bool, out: Array | None) -> Array:
            quickest = None if self.source.bits == 8 else np.float32
            block = read(window, np.float64 if exacting else quickest)
            slack = SINGLE_ERROR * self.source.peak * (block.dtype.kind == "u")  # halves go up
            return cv2.filter2D(block, -1, kernel, anchor=(0, 0), delta=slack)[:-1, :-1]

        return Mixer(window, mix)

    def _band(self, axis: int, start: int, stop: int) -> _Band | None:
        if (axis, start) not in self._bands:
            self._bands[axis, start] = self._new_band(axis, start, stop)
        return self._bands[axis, start]

    def _new_band(self, axis: int, start: int, stop: int) -> _Band | None:
        sampler, side, count = self.sampler, self.source.shape[1 - axis], stop - start
        places, spacing = sampler.places_along(axis, start, stop), sampler.inverse[axis, axis]
        if not sampler.touches(places[0], side):
            return None
        pixels, weights = taps(places, sampler.method, sampler.stretch[axis])
        inside = pixels.clip(0, side - 1)
        if not sampler.replicate:
            weights *= inside == pixels
        sizes = range(3, 9) if axis else range(9, _VECTOR + 1)  # small blocks hold few zeros
        if count <= _LEAST_SIDE or reach(sampler.method, sampler.stretch[axis]) > side:
            sizes = range(count, count + 1)

        def cost(size: int) -> float:
            """A block must allow for the drift of a whole step from the true one."""
            drift = count / size * abs(size * spacing - round(size * spacing))
            return (size * spacing + drift + len(pixels)) * (1 if axis else _VECTOR / size)

        size = min(sizes, key=cost)
        numbers, step = np.arange(count), min(round(size * spacing), side)
        inside -= numbers // size * step
        first = int(inside.min())
        shape = -(-count // size), size, int(inside.max()) - first + 1
        entries = inside + (numbers * shape[2] - first)
        blocks = np.bincount(entries.ravel(), weights.ravel(), math.prod(shape))
        return _Band(first, step, blocks.reshape(shape))


def _along_rows(band: _Band, block: Array) -> Array:
    count, size, width = band.blocks.shape
    blocks = np.ascontiguousarray(band.blocks.swapaxes(1, 2), block.dtype)

    def of_plane(plane: Array) -> Array:
        strides = band.step * plane.itemsize, plane[0].nbytes, plane.itemsize
        windows = np.ndarray((count, len(plane), width), plane.dtype, plane, 0, strides)
        out = np.empty((len(plane), count, size), plane.dtype)
        np.matmul(windows, blocks, out=out.swapaxes(0, 1))
        return out.reshape(len(plane), -1)

    return of_plane(block) if block.ndim == 2 else cv2.merge(list(map(of_plane, cv2.split(block))))


def _down_columns(band: _Band, block: Array) -> Array:
    count, _, height = band.blocks.shape
    row = block[0].nbytes
    strides = band.step * row, row, block.itemsize
    windows = np.ndarray((count, height, block[0].size), block.dtype, block, 0, strides)
    return (band.blocks.astype(block.dtype) @ windows).reshape(-1, *block.shape[1:])
