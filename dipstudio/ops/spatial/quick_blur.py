"""The Gaussian blur of a large picture, less than one 8-bit level from the formula.

OpenCV's own 8-bit blur rounds its weights to 1/256, which fine patterns turn into errors of several
levels, and its time grows with sigma. Here a pixel's value never depends on the box asked for.
"""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import cv2
import numpy as np

from dipstudio.core.compiled import compiled
from dipstudio.core.image import Image
from dipstudio.core.regions import Array, Box, Margin, continued, cut
from dipstudio.ops.spatial.blur import gaussian_radius, gaussian_weights

COMPILED_PIXELS = 1 << 20  # a smaller picture is done before the compiled loops have loaded

_NARROW = 0.8  # below this sigma the central weight does not fit the fixed-point format
_WIDE = 6.0


def quick_gaussian(image: Image, sigma: float, border: str) -> Callable[[Box, Array], None] | None:
    """What writes a box of the blurred image into an array, if there is a quick way."""
    if image.width * image.height < COMPILED_PIXELS or (image.bits or 8) < 8:
        return None
    if sigma >= _WIDE:
        pixels = np.ascontiguousarray(image.pixels)
        return functools.partial(_blur_on_coarse_grid, pixels, sigma, border)
    if sigma >= _NARROW and image.bits == 8:
        return functools.partial(_blur_in_fixed_point, image.pixels, sigma, border)
    return None


def rows_of(block: Array) -> Array:
    """A block as contiguous read-only rows of samples, the one type a loop is compiled for."""
    rows = np.ascontiguousarray(block).reshape(len(block), -1)
    rows.flags.writeable = False
    return rows


def _blur_in_fixed_point(pixels: Array, sigma: float, border: str, box: Box, out: Array) -> None:
    radius = gaussian_radius(sigma)
    reach = -(-radius // 4) * 4
    weights = np.zeros(reach + 1, np.uint16)
    weights[: radius + 1] = np.rint(gaussian_weights(sigma)[radius:] * (1 << 17))
    block = rows_of(cut(pixels, box.grown(Margin.radius(reach)), border))
    _blur_bytes(block, weights, out[0, 0].size, out.reshape(box.height, -1))


@compiled
def _blur_bytes(block: Array, weights: Array, channels: int, out: Array) -> None:
    """Both passes row by row in 16-bit numbers, of which a processor takes the most at once.

    Weights count in 2⁻¹⁷, values in 1/128 of a level and sums in 1/256. A sum starts at half a
    unit for each product, which is what cutting off their lower halves takes away.
    """
    reach, width = len(weights) - 1, out.shape[1]
    columns, sums = np.empty(block.shape[1], np.uint16), np.empty(width, np.uint16)
    for y in range(len(out)):
        center, weight = block[y + reach], weights[0]
        for x in range(len(columns)):
            columns[x] = _product(center[x], 0, 7, weight) + (reach // 2 + 1)
        for k in range(1, reach, 4):
            above, below = y + reach - k, y + reach + k
            before = block[above], block[above - 1], block[above - 2], block[above - 3]
            after = block[below], block[below + 1], block[below + 2], block[below + 3]
            _add_pairs(columns, before, after, 7, weights[k:])
        for x in range(len(columns)):
            columns[x] >>= 1
        middle = columns[reach * channels :]
        for x in range(width):
            sums[x] = _product(middle[x], 0, 0, weight) + (reach // 2 + 128)
        for k in range(1, reach, 4):
            a, b, c = (reach - k) * channels, (reach + k) * channels, channels
            left = columns[a:], columns[a - c :], columns[a - 2 * c :], columns[a - 3 * c :]
            right = columns[b:], columns[b + c :], columns[b + 2 * c :], columns[b + 3 * c :]
            _add_pairs(sums, left, right, 0, weights[k:])
        row = out[y]
        for x in range(width):
            row[x] = sums[x] >> 8


@compiled
def _add_pairs(
    sums: Array, before: tuple[Array, ...], after: tuple[Array, ...], shift: int, weights: Array
) -> None:
    first, second, third, fourth = weights[0], weights[1], weights[2], weights[3]
    for x in range(len(sums)):
        sums[x] += (
            _product(before[0][x], after[0][x], shift, first)
            + _product(before[1][x], after[1][x], shift, second)
            + _product(before[2][x], after[2][x], shift, third)
            + _product(before[3][x], after[3][x], shift, fourth)
        )


@compiled
def _product(a: int, b: int, shift: int, weight: int) -> np.uint16:
    return np.uint16(np.uint16(np.uint16(a + b) << shift) * weight >> 16)


class _Taps(NamedTuple):
    """For each row of a result, the rows it is mixed from and their weights."""

    rows: Array
    weights: Array


def _blur_on_coarse_grid(pixels: Array, sigma: float, border: str, box: Box, out: Array) -> None:
    """Gather the pixels onto a grid with a step of half a sigma, blur that, and spread it back.

    The gathering and spreading are quadratic B-splines: wherever a pixel lies between the nodes,
    they keep its position and add the same variance, so fine patterns do not alias.
    """
    height, width = pixels.shape[:2]
    gather_y, blur_y, spread_y = _axis(box.y, box.bottom, height, sigma, border)
    gather_x, blur_x, spread_x = _axis(box.x, box.right, width, sigma, border)
    left, right = int(gather_x.rows.min()), int(gather_x.rows.max()) + 1
    grid = cv2.transpose(_mixed(pixels, gather_y, slice(left, right)))
    grid = _mixed(_mixed(grid, gather_x._replace(rows=gather_x.rows - left)), blur_x)
    grid = cv2.transpose(_mixed(cv2.transpose(grid), blur_y))
    grid = cv2.transpose(_mixed(grid, spread_x))
    half = np.float32(0 if out.dtype.kind == "f" else 0.5)
    _mix_rows(rows_of(grid), 0, *spread_y, half, out.reshape(box.height, -1))


@functools.lru_cache(maxsize=8)
def _axis(start: int, stop: int, length: int, sigma: float, border: str) -> list[_Taps]:
    """The gathering, blurring and spreading for a stretch of one axis."""
    step = int(sigma / 2)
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
