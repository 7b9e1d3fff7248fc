"""Turning, slanting, perspective and lenses, on pictures too large for the literal formula."""

import math
from functools import cached_property

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.compiled import compiled
from dipstudio.core.transforms import shift
from dipstudio.ops.geometry.interpolation import reach, taps
from dipstudio.ops.geometry.resampling.tiled import Mixer, Read, Tiled

_LONGEST = 2048  # side of a window; a tile that reads more is left to the literal formula
_STEEPEST = 8  # times that the depth may change within a tile; likewise
_PHASES = 1024  # places between two pixels whose weights are in a table


class _Slanted(Tiled):
    def _sides(self) -> tuple[int, int]:
        return (512, 512) if self.source.alpha is None else (256, 256)  # small ones are often even

    def _edges(self, axis: int) -> list[int]:
        side = max(int(self._sides()[axis] / max(self.sampler.stretch)), 8)
        return [*range(0, self.shape[1 - axis], side), self.shape[1 - axis]]

    @cached_property
    def _margin(self) -> Margin:
        return Margin.radius(math.ceil(reach(self.sampler.method, max(self.sampler.stretch))) + 1)

    def _window(self, left: float, top: float, right: float, bottom: float) -> Box | None:
        """What is read for the places within these bounds."""
        if not math.isfinite(left + top + right + bottom):
            return None
        x, y = math.floor(left), math.floor(top)
        bounds = Box(x, y, math.ceil(right) + 1 - x, math.ceil(bottom) + 1 - y)
        limit = self.source.box.grown(self._margin).grown(Margin.radius(3))
        window = bounds.grown(self._margin).overlap(limit)
        if window.overlap(self.source.box).is_empty:
            return Box(0, 0, 0, 0)
        return window if max(window.shape) <= _LONGEST + 2 * self._margin.left else None

    def _projected(self, tile: Box) -> Box | None:
        """The window of a tile, from its corners."""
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
        seen = window.overlap(self.source.box)  # OpenCV supplies the black outside

        def mix(read: Read, exacting: bool) -> Array:
            block = read(seen, None)
            if maps:
                u, v = maps[0] + (tile.x - seen.x), maps[1] + (tile.y - seen.y)
                return cv2.remap(block, u, v, cv2.INTER_LINEAR)
            local = shift(-seen.x, -seen.y) @ self.sampler.inverse @ shift(tile.x, tile.y)
            flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
            if self.sampler.is_affine:
                return cv2.warpAffine(block, local[:2], size, flags=flags)
            return cv2.warpPerspective(block, local / local[2, 2], size, flags=flags)

        return Mixer(window, mix, slip=max(*size, *window.shape) * 2.0**-23)


class Gathered(_Slanted):
    """By a compiled loop, with any weights: OpenCV's bicubic and Lanczos are other curves."""

    def _sides(self) -> tuple[int, int]:
        return 256, 256

    @cached_property
    def _tables(self) -> Array:
        """For each axis and phase, the weights and their changes up to the next phase."""
        method, stretch = self.sampler.method, self.sampler.stretch
        count = 2 * math.ceil(reach(method, max(stretch)))
        tables = np.zeros((2, _PHASES + 2, count + 1))
        phases = np.arange(_PHASES + 1)
        for table, each in zip(tables, stretch, strict=True):
            pixels, weights = taps(phases / _PHASES, method, each)
            table[phases, pixels + count // 2 - 1] = weights
        return np.stack([tables[:, :-1, :count], np.diff(tables, axis=1)[..., :count]], axis=2)

    def _mixer(self, tile: Box) -> Mixer | None:
        places = self.sampler.places_of(tile) if self.sampler.lens.size else None
        if places:
            window = self._window(
                *(each.min() for each in places), *(each.max() for each in places)
            )
        else:
            window = self._projected(tile)
        if window is None:
            return None
        far, (height, width) = float(reach(self.sampler.method, 1)), self.source.shape

        def mix(read: Read, exacting: bool) -> Array:
            nonlocal places
            places = places or self.sampler.places_of(tile)
            block, count = read(window, np.float32), self._tables.shape[-1]
            samples = block.reshape(*window.shape, -1)
            samples.flags.writeable = False
            out = np.empty(tile.shape + block.shape[2:], np.float32)
            bounds = -far, width - 1 + far, height - 1 + far
            unrolled = (0,) * count * (max(self.sampler.stretch) == 1)
            u, v = (each.ravel() for each in places)
            _gather(samples, window[:2], u, v, bounds, self._tables, unrolled, out.reshape(-1))
            return out

        return Mixer(window, mix)


@compiled
def _gather(
    block: Array,
    corner: tuple[int, int],
    u: Array,
    v: Array,
    bounds: tuple[float, float, float],
    tables: Array,
    unrolled: tuple[int, ...],
    out: Array,
) -> None:
    """The weighted sums at places, of a block that lies at `corner`; 0 beyond the bounds.

    The length of a tuple is part of its type, so `unrolled` lets the compiler know the count of
    taps. An empty one serves for any count.
    """
    count = len(unrolled) if len(unrolled) else tables.shape[3]
    height, width, channels = block.shape
    samples, weights = block.reshape(-1), tables.reshape(-1)
    across, down = np.empty(count), np.empty(count)
    step, row_step, size = np.uintp(channels), np.uintp(width * channels), np.uintp(count)
    for index in range(len(u)):
        x, y = np.floor(u[index]), np.floor(v[index])
        left, top = x - (corner[0] + count // 2 - 1), y - (corner[1] + count // 2 - 1)
        inside = bounds[0] < u[index] < bounds[1] and bounds[0] < v[index] < bounds[2]
        if not (inside and 0 <= left <= width - count and 0 <= top <= height - count):
            for channel in range(channels):
                out[np.uintp(index * channels + channel)] = 0
            continue
        a, b = (u[index] - x) * _PHASES, (v[index] - y) * _PHASES
        first = np.uintp(int(a) * 2 * count)
        second = np.uintp((int(b) + _PHASES + 1) * 2 * count)
        a, b = a - int(a), b - int(b)
        for i in range(count):
            at = np.uintp(i)
            across[at] = weights[first + at] + a * weights[first + size + at]
            down[at] = weights[second + at] + b * weights[second + size + at]
        start = np.uintp(int(top * width + left) * channels)
        for channel in range(channels):
            total, at = 0.0, start + np.uintp(channel)
            for j in range(count):
                line = across[0] * samples[at]
                for i in range(1, count):
                    line += across[i] * samples[at + np.uintp(i) * step]
                total += down[j] * line
                at += row_step
            out[np.uintp(index * channels + channel)] = total
