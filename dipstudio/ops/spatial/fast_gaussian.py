"""The Gaussian blur of a large picture, less than one 8-bit level from the formula.

OpenCV's own 8-bit blur rounds its weights to 1/256, which fine patterns turn into errors of several
levels, and its time grows with sigma. Here a pixel's value never depends on the box asked for.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, Margin, continued, cut, occupied
from dipstudio.core.compiled import COMPILED_PIXELS, compiled, rows_of
from dipstudio.core.explanation import Working
from dipstudio.core.image import Image
from dipstudio.core.levels import depth_code
from dipstudio.core.neighborhood import Neighborhood, Shortcut, is_finite, least_side
from dipstudio.core.parallel import tiles
from dipstudio.core.statistics import has_outliers
from dipstudio.ops.spatial.blur import gaussian_blur, gaussian_radius, gaussian_weights

_NARROW = 0.8  # below this sigma the central weight does not fit the fixed-point format
_WIDE = 6.0
_STRETCH = 2048  # samples of a row blurred in one go, so that the rows in use stay in the cache
_SURE = 0.02  # the least blurred opacity by which the coarse grid's errors may be divided
_CELL = 128  # the side of the parts in which fainter ones are sought


class Gaussian(Neighborhood):
    """The Gaussian blur, by the quickest way that suits the picture."""

    def __init__(
        self,
        source: Image,
        sigma: float,
        size: int | None,
        border: str,
        working: Callable[[Array], Working],
    ) -> None:
        is_large = source.width * source.height >= COMPILED_PIXELS
        is_quick = is_large and size is None and (source.bits or 8) >= 8
        # The grid reaches further than the window.
        is_wide = is_quick and sigma >= _WIDE and not (source.is_float and has_outliers(source))
        shortcut, weights = None, gaussian_weights(sigma, size)
        if is_wide:
            shortcut = Shortcut(functools.partial(_blur_on_coarse_grid, sigma, border))
        elif is_quick and sigma >= _NARROW and source.bits == 8:
            shortcut = Shortcut(functools.partial(_blur_in_fixed_point, sigma, border))
        fuses = is_large or source.alpha is not None
        super().__init__(
            source,
            lambda block: gaussian_blur(block, sigma, size),
            Margin.radius(gaussian_radius(sigma, size)),
            border,
            blur=True,
            working=working,
            expression=(lambda values: values.separable(weights, weights)) if fuses else None,
            rough=True,
            shortcut=shortcut,
            approximate=True,
        )
        if is_wide:
            self._pixels = np.ascontiguousarray(self._pixels)
        self._sigma = sigma
        local = border not in ("zero", "wrap")
        self._weighs_grid = is_wide and local and self._weighs and is_finite(source)

    def _write(self, box: Box, out: Array) -> None:
        if not self._weighs_grid:
            super()._write(box, out)
            return
        for tile in tiles(box, least_side(self._margin.left + self._margin.right)):
            part = out[tile.inside(box).slices]
            doubtful = self._write_from_grid(tile, part)
            for area in _parts_of(doubtful, max(_CELL, 2 * self._margin.left)):
                direct = np.empty(part[area.slices].shape, out.dtype)
                super()._write(area.moved(tile.x, tile.y), direct)
                cv2.copyTo(direct, doubtful[area.slices].view(np.uint8), part[area.slices])

    def _write_from_grid(self, box: Box, out: Array) -> Array:
        """Write blur(w·f) / blur(w), and give the mask of where blur(w) is too faint for that."""
        source = self.source
        assert source.alpha is not None
        grid = _Grid(
            self._sigma, int(self._sigma / 3), self._border or "replicate", source.box, box
        )
        colors, alpha = source.pixels[grid.area.slices], source.alpha[grid.area.slices]
        total, sums = np.empty(box.shape, np.float32), np.empty(out.shape, np.float32)
        grid.blur(alpha, grid.area, total)
        channels = out[0, 0].size
        exact = np.uint16 if alpha.dtype == np.uint8 else np.float32
        grid.blur(np.multiply(colors, cv2.merge([alpha] * channels), dtype=exact), grid.area, sums)
        cv2.divide(sums, cv2.merge([total] * channels), out, dtype=depth_code(out))
        weightless = total == 0
        cv2.copyTo(source.pixels[box.slices], weightless.view(np.uint8), out)
        return (total < _SURE * source.peak) & ~weightless


def _parts_of(mask: Array, side: int) -> Iterator[Box]:
    """Boxes of at most this side that cover what is set in a mask."""
    for y, x in itertools.product(*(range(0, length, side) for length in mask.shape)):
        if not (found := occupied(mask[y : y + side, x : x + side])).is_empty:
            yield found.moved(x, y)


def _blur_in_fixed_point(sigma: float, border: str, pixels: Array, box: Box, out: Array) -> None:
    radius = gaussian_radius(sigma)
    reach = -(-radius // 4) * 4
    weights = np.zeros(reach + 1)
    weights[: radius + 1] = gaussian_weights(sigma)[radius:]
    weights[0] /= 2  # the center is paired with itself
    fixed = np.rint(weights * (1 << 17)).astype(np.int16)
    block = rows_of(cut(pixels, box.grown(Margin.radius(reach)), border))
    _blur_bytes(block, fixed, out[0, 0].size, out.reshape(box.height, -1))


@compiled
def _blur_bytes(block: Array, weights: Array, channels: int, out: Array) -> None:
    """Both passes, row by row, in 16-bit numbers: a processor takes many of those at once.

    Values count in 1/64 of a level and weights in 2⁻¹⁷, so the upper half of a product in 1/128.
    """
    reach = len(weights) - 1
    taps, extra = 2 * reach + 1, 2 * reach * channels
    stride = _STRETCH + extra
    recent = np.empty(taps * stride, np.int16)  # the last rows read, in a ring
    columns, sums = np.empty(stride, np.int16), np.empty(_STRETCH, np.int16)
    down, across = np.empty(taps, np.int64), np.arange(taps) * channels
    for start in range(0, out.shape[1], _STRETCH):
        width = min(_STRETCH, out.shape[1] - start)
        for y in range(len(block)):
            for k in range(taps):
                down[k] = down[k + 1] if y and k + 1 < taps else y % taps * stride
            source, newest = block[y, start:], recent[down[-1] :]
            for x in range(width + extra):
                newest[x] = source[x] << 6
            if y < 2 * reach:
                continue
            _sum_pairs(recent, down, weights, columns[: width + extra])
            for x in range(width + extra):
                columns[x] >>= 1
            _sum_pairs(columns, across, weights, sums[:width])
            row = out[y - 2 * reach, start:]
            for x in range(width):
                row[x] = (sums[x] + 64) >> 7


@compiled
def _sum_pairs(values: Array, starts: Array, weights: Array, sums: Array) -> None:
    """A symmetric weighted sum of the runs that begin at `starts`, four pairs to a sweep."""
    reach = len(weights) - 1
    center, weight = values[starts[reach] :], weights[0]
    bias = (reach + 1) // 2  # cutting off a product's lower half takes half a unit on average
    for x in range(len(sums)):
        sums[x] = _product(center[x], center[x], weight) + bias
    for k in range(1, reach, 4):
        i, j = reach - k, reach + k
        a, b, first = values[starts[i] :], values[starts[j] :], weights[k]
        c, d, second = values[starts[i - 1] :], values[starts[j + 1] :], weights[k + 1]
        e, f, third = values[starts[i - 2] :], values[starts[j + 2] :], weights[k + 2]
        g, h, fourth = values[starts[i - 3] :], values[starts[j + 3] :], weights[k + 3]
        for x in range(len(sums)):
            near = _product(a[x], b[x], first) + _product(c[x], d[x], second)
            sums[x] += near + _product(e[x], f[x], third) + _product(g[x], h[x], fourth)


@compiled
def _product(a: int, b: int, weight: int) -> np.int16:
    return np.int16(np.int16(a + b) * weight >> 16)


class _Taps(NamedTuple):
    """For each row of a result, the rows it is mixed from and their weights."""

    rows: Array
    weights: Array


def _blur_on_coarse_grid(sigma: float, border: str, pixels: Array, box: Box, out: Array) -> None:
    whole = Box.of(pixels.shape)
    _Grid(sigma, int(sigma / 2), border, whole, box).blur(pixels, whole, out)


class _Grid:
    """Gathers the pixels onto a grid with a step below sigma, blurs that, and spreads it on a box.

    The gathering and spreading are quadratic B-splines: wherever a pixel lies between the nodes,
    they keep its position and add the same variance, so fine patterns do not alias.
    """

    def __init__(self, sigma: float, step: int, border: str, whole: Box, box: Box) -> None:
        self._down = _axis(box.y, box.bottom, whole.height, sigma, step, border)
        self._across = _axis(box.x, box.right, whole.width, sigma, step, border)
        xs, ys = self._across[0].rows, self._down[0].rows
        first, last = (int(xs.min()), int(ys.min())), (int(xs.max()), int(ys.max()))
        self.area = Box.spanning(first, last)  # all that is read

    def blur(self, block: Array, place: Box, out: Array) -> None:
        """Blur a block that lies at a place in the picture, and holds the `area`."""
        (gather_y, blur_y, spread_y), (gather_x, blur_x, spread_x) = self._down, self._across
        columns = self.area.inside(place).slices[1]
        grid = _mixed(block, gather_y._replace(rows=gather_y.rows - place.y), columns)
        grid = _mixed(cv2.transpose(grid), gather_x._replace(rows=gather_x.rows - self.area.x))
        grid = cv2.transpose(_mixed(cv2.transpose(_mixed(grid, blur_x)), blur_y))
        grid = cv2.transpose(_mixed(grid, spread_x))
        half = np.float32(0 if out.dtype.kind == "f" else 0.5)
        _mix_rows(rows_of(grid), 0, *spread_y, half, out.reshape(len(out), -1))


@functools.lru_cache(maxsize=32)
def _axis(start: int, stop: int, length: int, sigma: float, step: int, border: str) -> list[_Taps]:
    """The gathering, blurring and spreading for a stretch of one axis."""
    remaining = math.sqrt((sigma / step) ** 2 - 0.5)  # each spline has a variance of 1/4
    radius = gaussian_radius(remaining)
    places = np.arange(start, stop)[:, None] / step
    near = np.rint(places).astype(np.int64) + np.arange(-1, 2)
    first, last = near[0, 0], near[-1, -1]
    offsets = np.arange(3 * step) - (3 * step - 1) // 2
    sources = np.arange(first - radius, last + radius + 1)[:, None] * step + offsets
    inside = (border != "zero") | ((sources >= 0) & (sources < length))
    around = np.arange(last - first + 1)[:, None] + np.arange(2 * radius + 1)
    return [
        _taps(continued(sources, length, border), inside * _spline(offsets / step) / step),
        _taps(around, np.broadcast_to(gaussian_weights(remaining), around.shape)),
        _taps(near - first, _spline(near - places)),
    ]


def _spline(offsets: Array) -> Array:
    distance = np.abs(offsets)
    return np.where(distance < 0.5, 0.75 - distance**2, 0.5 * (1.5 - distance) ** 2)


def _taps(rows: Array, weights: Array) -> _Taps:
    to_threes = (0, 0), (0, -rows.shape[1] % 3)
    return _Taps(np.pad(rows, to_threes, "edge"), np.pad(weights.astype(np.float32), to_threes))


def _mixed(block: Array, taps: _Taps, columns: slice = slice(0, None)) -> Array:
    out = np.empty((len(taps.rows), *block[0, columns].shape), np.float32)
    start = columns.start * block[0, 0].size
    _mix_rows(rows_of(block), start, *taps, np.float32(0), out.reshape(len(out), -1))
    return out


@compiled
def _mix_rows(
    block: Array, start: int, rows: Array, weights: Array, offset: float, out: Array
) -> None:
    """out[y] = offset + Σ weights[y, k]·block[rows[y, k], start:], three rows to a sweep."""
    sums = np.empty(out.shape[1], np.float32)
    for y in range(len(out)):
        sums[:] = offset
        for k in range(0, rows.shape[1], 3):
            a, u = block[rows[y, k], start:], weights[y, k]
            b, v = block[rows[y, k + 1], start:], weights[y, k + 1]
            c, w = block[rows[y, k + 2], start:], weights[y, k + 2]
            if k + 3 < rows.shape[1]:
                for x in range(len(sums)):
                    sums[x] += u * a[x] + v * b[x] + w * c[x]
            else:
                row = out[y]
                for x in range(len(sums)):
                    row[x] = sums[x] + u * a[x] + v * b[x] + w * c[x]
