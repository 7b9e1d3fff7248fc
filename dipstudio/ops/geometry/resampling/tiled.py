"""Interpolation in the tiles of one fixed grid, with weighting by alpha and without NaN.

A tile is always computed whole, so any box equals the same box of the whole, whatever a library
does at the ends of its arrays. Tiles also keep temporaries and coordinates small.
"""

import itertools
import math
from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, Margin, cut
from dipstudio.core.levels import round_into, to_levels
from dipstudio.core.progress import checkpoint
from dipstudio.core.statistics import HUGE
from dipstudio.ops.geometry.interpolation import AREA, BILINEAR, FAINT
from dipstudio.ops.geometry.resampling.base import Resampler
from dipstudio.ops.geometry.resampling.literal import Literal

Read = Callable[[Box, Any], Array]  # a box of the source as a float type, or for None as any


class Mixer(NamedTuple):
    """A tile's weighted sums over a window of the source, which may stick out of it.

    `mix` is told whether the values need double precision, and may be offered an array for the
    finished levels. `slip` is how far its weights may be off, where that exceeds their rounding.
    With `by_plane` it reads just the whole window, and is quicker on one channel at a time.
    """

    window: Box
    mix: Callable[[Read, bool, Array | None], Array]
    slip: float = 0.0
    by_plane: bool = False


class Tiled(Resampler):
    is_exact = False

    @abstractmethod
    def _edges(self, axis: int) -> list[int]:
        """Where the tiles begin along x (axis 0) or y, and where the last one ends."""

    @abstractmethod
    def _mixer(self, tile: Box) -> Mixer | None:
        """None for a tile that is left to the literal formula."""

    @cached_property
    def _grid(self) -> tuple[list[int], list[int]]:
        return self._edges(0), self._edges(1)

    @cached_property
    def _literal(self) -> Literal:
        return Literal(self.source, self.sampler, self.shape)

    def _tiles(self, box: Box) -> list[Box]:
        columns, rows = (
            list(itertools.pairwise(edges[bisect_right(edges, a) - 1 : bisect_left(edges, b) + 1]))
            for edges, a, b in zip(self._grid, box[:2], (box.right, box.bottom), strict=True)
        )
        return [Box(x, y, right - x, bottom - y) for y, bottom in rows for x, right in columns]

    def pieces(self, box: Box) -> list[Box]:
        return [tile.overlap(box) for tile in self._tiles(box)]

    def fill(self, box: Box, out: Array) -> None:
        for tile in self._tiles(box):
            checkpoint()
            shared = tile.overlap(box)
            self._fill_part(tile, shared, out[shared.inside(box).slices])

    def _fill_part(self, tile: Box, part: Box, out: Array) -> None:
        source, mixer = self.source, self._mixer(tile)
        if mixer is None:
            self._literal.fill(part, out)
            return
        if (seen := mixer.window.overlap(source.box)).is_empty:
            out[...] = 0
            return
        at_edge = seen.overlap(source.box.shrunk(Margin.radius(1))) != seen
        is_even = source.alpha is None
        if source.alpha is not None:
            least, most = cv2.minMaxLoc(source.alpha[seen.slices])[:2]
            if most == 0:
                self._literal.nearest.fill(part, out)
                return
            is_even = least == most and (self.sampler.replicate or not at_edge)
        low, high = 0.0, 1.0
        if source.is_float:
            block = source.pixels[seen.slices]
            low, high = float(block.min()), float(block.max())
        # Single precision would overflow near a no-data mark, or blur small steps on high ground.
        size = max(-low, high)
        exacting = not size < min(1000 * (high - low), HUGE)
        is_finite = math.isfinite(low + high)
        with np.errstate(all="ignore"):
            if not (is_even and is_finite):
                self._fill_weighted(mixer, tile, part, out, exacting, is_finite)
                return
            ends = (min(low, 0), max(high, 0)) if at_edge else (low, high)

            def finish(read: Read, out: Array) -> None:
                if (values := mixer.mix(read, exacting, out if part == tile else None)) is not out:
                    self._write(values[part.inside(tile).slices], part, out, ends, mixer.slip)

            if not (mixer.by_plane and source.is_color):
                finish(self._plain, out)
                return
            results = np.empty((3, *part.shape), out.dtype)
            planes = cv2.split(cut(source.pixels, mixer.window, self.sampler.border))
            for plane, result in zip(planes, results, strict=True):
                finish(partial(_converted, plane), result)
            cv2.merge(list(results), out)

    @cached_property
    def _is_coarse(self) -> bool:
        """Whether one level is more than the error allowed."""
        return (self.source.bits or 32) < 8

    def _plain(self, box: Box, real: Any) -> Array:
        block = cut(self.source.pixels, box, self.sampler.border)
        real = real or (np.float32 if self._is_coarse else None)
        return block if real is None else np.ascontiguousarray(block, real)

    def _write(
        self, values: Array, part: Box, out: Array, ends: tuple[float, float], slip: float
    ) -> None:
        bits, overshoots = self.source.bits, self.sampler.method not in (BILINEAR, AREA)
        if bits is None and not overshoots:
            np.clip(values, *ends, out=out)  # a mean of ones must not leave 0..1 by its rounding
        elif bits and values.dtype == np.float32:
            round_into(values, bits, out, signed=overshoots)
        else:
            out[...] = to_levels(values, bits)
        if slip and self._is_coarse:
            nearness = np.abs(values - np.floor(values) - 0.5)
            self._mend(nearness < 4 * slip * self.source.peak, part, out)

    def _fill_weighted(
        self, mixer: Mixer, tile: Box, part: Box, out: Array, exacting: bool, is_finite: bool
    ) -> None:
        source, border, inside = self.source, self.sampler.border, part.inside(tile).slices

        def spread(plane: Array) -> Array:
            return cv2.merge([plane] * 3) if source.is_color and plane.ndim == 2 else plane

        def weights(box: Box, real: Any) -> Array:
            """Without alpha, less one, which is the weight of the black outside too."""
            real = real or np.float32
            if source.alpha is None:
                return np.subtract(np.isfinite(self._plain(box, None)), 1, dtype=real)
            alpha = np.ascontiguousarray(cut(source.alpha, box, border), real)
            return alpha if is_finite else spread(alpha) * np.isfinite(self._plain(box, None))

        def weighted(box: Box, real: Any) -> Array:
            levels = self._plain(box, None).astype(real or np.float32, order="C")
            if not is_finite:
                levels[~np.isfinite(levels)] = 0
            if source.alpha is not None:
                levels *= spread(cut(source.alpha, box, border).astype(levels.dtype))
            return levels

        shares = mixer.mix(weights, exacting, None)[inside]
        if source.alpha is None:
            shares += 1
        values = mixer.mix(weighted, exacting, None)[inside]
        values /= spread(shares)
        top = np.inf
        if source.is_float:
            top = max(
                np.fmax.reduce(source.pixels[mixer.window.overlap(source.box).slices], None), 0
            )
        self._write(values, part, out, (-np.inf, top), mixer.slip)
        empty = shares <= FAINT
        if empty.any() or not is_finite:
            nearest = np.empty_like(out, order="C")
            self._literal.nearest.fill(part, nearest)
            chosen = empty if is_finite else empty | ~np.isfinite(nearest)
            cv2.copyTo(nearest, chosen.view(np.uint8), out)
        if mixer.slip and source.alpha is not None:
            alpha = cut(source.alpha, mixer.window, border)
            steps = cv2.norm(alpha[1:], alpha[:-1], cv2.NORM_INF)
            steps += cv2.norm(alpha[:, 1:], alpha[:, :-1], cv2.NORM_INF)
            # Where a small share lies beside a steep step of alpha, a slip changes the color.
            self._mend((shares > 0) & (shares < 255 * mixer.slip * steps), part, out)

    def _mend(self, doubtful: Array, part: Box, out: Array) -> None:
        """Compute some pixels again, by the literal formula."""
        places = np.flatnonzero(doubtful if doubtful.ndim == 2 else doubtful.any(axis=2))
        if places.size:
            y, x = np.divmod(places, part.width)
            out[y, x] = self._literal.at(*self.sampler.places(x + part.x, y + part.y))


def _converted(block: Array, box: Box, real: Any) -> Array:
    return block.astype(real, copy=False)
