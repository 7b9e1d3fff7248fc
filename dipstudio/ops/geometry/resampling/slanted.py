"""Turning, slanting, perspective and lenses, on pictures too large for the literal formula."""

import math
from functools import cached_property

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.compiled import compiled, rows_of
from dipstudio.core.transforms import bounds, shift
from dipstudio.ops.geometry.interpolation import reach, taps
from dipstudio.ops.geometry.resampling.tiled import Mixer, Read, Tiled

_LONGEST = 4096  # side of a window; a tile that reads more is left to the literal formula
_STEEPEST = 8  # times that the depth may change within a tile; likewise
_PHASES = 4096  # places between two pixels whose weights are in a table


class _Slanted(Tiled):
    def _sides(self) -> tuple[int, int]:
        return (1024, 512) if self.source.alpha is None else (256, 256)  # small ones are often even

    def _edges(self, axis: int) -> list[int]:
        side = max(int(self._sides()[axis] / max(self.sampler.stretch)), 8)
        start, stop = self._covered[axis], self._covered[axis] + self._covered[axis + 2]
        return sorted({0, *range(start, stop, side), stop, self.shape[1 - axis]})

    @cached_property
    def _covered(self) -> Box:
        """Outside this box the result is 0. Only the small tiles of a shrinking need to know."""
        whole = Box.of(self.shape)
        if not self.sampler.is_affine or self.sampler.stretch == (1, 1):
            return whole
        reached = bounds(np.linalg.inv(self.sampler.inverse), self.source.box.grown(self._margin))
        covered = reached.grown(Margin.radius(1)).overlap(whole)
        return Box(0, 0, 0, 0) if covered.is_empty else covered

    @cached_property
    def _margin(self) -> Margin:
        return Margin.radius(math.ceil(reach(self.sampler.method, max(self.sampler.stretch))) + 1)

    def _window(self, left: float, top: float, right: float, bottom: float) -> Box | None:
        """What is read for the places within these bounds."""
        if not math.isfinite(left + top + right + bottom):
            return None
        x, y = math.floor(left), math.floor(top)
        around = Box(x, y, math.ceil(right) + 1 - x, math.ceil(bottom) + 1 - y)
        limit = self.source.box.grown(self._margin).grown(Margin.radius(3))
        window = around.grown(self._margin).overlap(limit)
        if window.overlap(self.source.box).is_empty:
            return Box(0, 0, 0, 0)
        longest = min(8 * max(self._sides()), _LONGEST) + 2 * self._margin.left
        return window if max(window.shape) <= longest else None

    def _projected(self, tile: Box) -> Box | None:
        """The window of a tile, from its corners."""
        if tile.overlap(self._covered).is_empty:
            return Box(0, 0, 0, 0)
        corners = [(x, y, 1) for x in (tile.x, tile.right - 1) for y in (tile.y, tile.bottom - 1)]
        points = (corners @ self.sampler.inverse.T).tolist()
        depths = [w for *_, w in points]
        if max(depths) <= 0:
            return Box(0, 0, 0, 0)
        if max(depths) > _STEEPEST * min(depths):
            return None
        u, v = [u / w for u, _, w in points], [v / w for _, v, w in points]
        return self._window(min(u), min(v), max(u), max(v))


class Bilinear(_Slanted):
    """By OpenCV, which places its samples in single precision and rounds halves to even."""

    def _mixer(self, tile: Box) -> Mixer | None:
        size, maps = (tile.width, tile.height), None
        if (lens := self.sampler.lens).size:
            camera = shift(lens[2] - tile.x, lens[3] - tile.y) @ np.diag([*lens[:2], 1])
            maps = cv2.initUndistortRectifyMap(camera, lens[4:], None, camera, size, cv2.CV_32FC1)
            left, top = np.add([each.min() for each in maps], tile[:2]).tolist()
            right, bottom = np.add([each.max() for each in maps], tile[:2]).tolist()
            window = self._window(left, top, right, bottom)
        else:
            window = self._projected(tile)
        if window is None:
            return None
        seen = window.overlap(self.source.box)  # OpenCV supplies what lies outside
        border = cv2.BORDER_REPLICATE if self.sampler.replicate else cv2.BORDER_CONSTANT

        def mix(read: Read, exacting: bool, out: Array | None) -> Array:
            block, out = read(seen, None), None if self._is_coarse else out
            if maps:
                u, v = maps[0] + (tile.x - seen.x), maps[1] + (tile.y - seen.y)
                return cv2.remap(block, u, v, cv2.INTER_LINEAR, out)
            local = shift(-seen.x, -seen.y) @ self.sampler.inverse @ shift(tile.x, tile.y)
            flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
            if self.sampler.is_affine:
                return cv2.warpAffine(block, local[:2], size, out, flags, border)
            return cv2.warpPerspective(block, local / local[2, 2], size, out, flags)

        return Mixer(window, mix, slip=max(*size, *window.shape) * 2.0**-23)


class Gathered(_Slanted):
    """By a compiled loop, with any weights: OpenCV's bicubic and Lanczos are other curves."""

    def _sides(self) -> tuple[int, int]:
        return (512, 256) if self.source.alpha is None else (256, 256)

    @cached_property
    def _tables(self) -> list[Array]:
        """For each axis, a row of weights for each phase from 0 to 1, and then one of zeros."""
        tables = []
        for stretch in self.sampler.stretch:
            phases = np.arange(math.ceil(_PHASES / stretch) + 1)
            half = math.ceil(reach(self.sampler.method, stretch))
            pixels, weights = taps(phases / phases[-1], self.sampler.method, stretch)
            table = np.zeros((len(phases) + 1, 2 * half + 1))
            table[phases, pixels + half - 1] = weights
            tables.append(table[:, :-1])
        return tables

    def _mixer(self, tile: Box) -> Mixer | None:
        sampler, places = self.sampler, np.empty((2, 0, 0))
        if sampler.lens.size:
            places = np.stack(sampler.places_of(tile))
            window = self._window(*places.min(axis=(1, 2)), *places.max(axis=(1, 2)))
        else:
            window = self._projected(tile)
        if window is None:
            return None
        far, (height, width) = float(reach(sampler.method, 1)), self.source.shape
        ends = -far, width - 1 + far, height - 1 + far

        def mix(read: Read, exacting: bool, out: Array | None) -> Array:
            real = np.float64 if exacting else np.float32
            block, (across, down) = read(window, real), (t.astype(real) for t in self._tables)
            out = np.empty(tile.shape + block.shape[2:], real)
            counts = (0,) * across.shape[1] * (sampler.stretch == (1, 1)), (0,) * out[0, 0].size
            source, rows = (rows_of(block), window[:2], ends), out.reshape(len(out), -1)
            inverse = tuple(sampler.inverse.ravel().tolist())
            _gather(*source, inverse, tile[:2], places, across, down, *counts, rows)
            return out

        return Mixer(window, mix, slip=1 / _PHASES)


@compiled
def _gather(
    block: Array,
    origin: tuple[int, int],
    bounds: tuple[float, float, float],
    inverse: tuple[float, ...],
    corner: tuple[int, int],
    places: Array,
    across: Array,
    down: Array,
    per_tap: tuple[int, ...],
    per_channel: tuple[int, ...],
    out: Array,
) -> None:
    """The tile at `corner`, from the source's block at `origin`; 0 for places beyond the bounds.

    The places come from `inverse` unless they are given. The length of a tuple is part of its
    type, so the last two let the compiler unroll its loops. An empty `per_tap` serves any count.
    """
    channels = len(per_channel)
    wide = len(per_tap) if len(per_tap) else across.shape[1]
    high = len(per_tap) if len(per_tap) else down.shape[1]
    width, count = block.shape[1] // channels, out.shape[1] // channels
    samples, x_weights, y_weights = block.ravel(), across.ravel(), down.ravel()
    x_phases, y_phases = len(across) - 2.0, len(down) - 2.0
    a, b, c, d, e, f, g, h, i = inverse
    u, v = np.empty(count), np.empty(count)
    starts = np.empty(count, np.uint32)
    x_rows, y_rows = np.empty_like(starts), np.empty_like(starts)
    for row in range(len(out)):
        y, line = corner[1] + row, out[row]
        if places.size:
            for n in range(count):
                u[n], v[n] = places[0, row, n], places[1, row, n]
        else:
            for n in range(count):
                x = corner[0] + n
                scale = np.divide(1.0, g * x + (h * y + i))  # unchecked, so that it is vectorized
                u[n], v[n] = (a * x + (b * y + c)) * scale, (d * x + (e * y + f)) * scale
        for n in range(count):
            near_x, near_y = np.floor(u[n]), np.floor(v[n])
            left, top = near_x - (origin[0] + wide // 2 - 1), near_y - (origin[1] + high // 2 - 1)
            inside = (bounds[0] < u[n]) & (u[n] < bounds[1]) & (left >= 0) & (left <= width - wide)
            inside &= (bounds[0] < v[n]) & (v[n] < bounds[2]) & (top >= 0)
            inside &= top <= len(block) - high
            starts[n] = np.int32((top * width + left) * channels if inside else 0.0)
            x_rows[n] = np.int32((u[n] - near_x) * x_phases + 0.5 if inside else x_phases + 1)
            y_rows[n] = np.int32((v[n] - near_y) * y_phases + 0.5 if inside else y_phases + 1)
        for n in range(count):
            x_row, y_row = np.uintp(x_rows[n] * wide), np.uintp(y_rows[n] * high)
            for channel in range(channels):
                at, total = np.uintp(starts[n] + channel), out.dtype.type(0)
                for j in range(high):
                    mixed = x_weights[x_row] * samples[at]
                    for k in range(1, wide):
                        level = samples[at + np.uintp(k * channels)]
                        mixed += x_weights[x_row + np.uintp(k)] * level
                    total += y_weights[y_row + np.uintp(j)] * mixed
                    at += np.uintp(block.shape[1])
                line[np.uintp(n * channels + channel)] = total
