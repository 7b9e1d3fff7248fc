"""The loops that read an image between its pixels.

OpenCV's warps place their samples in single precision (older ones in steps of 1/32 pixel), round
half to even and know no alpha. These work in double precision from each pixel's own coordinates,
so any box of a result equals the same box of the whole.
"""

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.compiled import compiled
from dipstudio.core.levels import HALF

FAR = 1e12  # a coordinate outside every image
FAINT = 1e-6  # a sum of weights too small to divide by
# The weights. The first four reach as many pixels as their numbers say.
NEAREST, BILINEAR, BICUBIC, LANCZOS, AREA = range(5)
TILE = 256  # columns done together, so that the slanted rows they read stay in the cache


def distorted(lens: Array, u: float, v: float) -> tuple[float, float]:
    """Where a lens (fx, fy, cx, cy, k1, k2, p1, p2, k3) shows what a pinhole shows at (u, v)."""
    x, y = (u - lens[2]) / lens[0], (v - lens[3]) / lens[1]
    r2 = x * x + y * y
    radial = 1 + r2 * (lens[4] + r2 * (lens[5] + r2 * lens[8]))
    bent_x = x * radial + 2 * lens[6] * x * y + lens[7] * (r2 + 2 * x * x)
    bent_y = y * radial + 2 * lens[7] * x * y + lens[6] * (r2 + 2 * y * y)
    return lens[0] * bent_x + lens[2], lens[1] * bent_y + lens[3]


def reach(method: int, stretch: float) -> float:
    """How far from their middle the weights end."""
    return (stretch + 1) / 2 if method == AREA else method * stretch


_distorted, _reach = compiled(distorted), compiled(reach)


@compiled
def _origin_of(inverse: Array, lens: Array, x: int, y: int) -> tuple[float, float]:
    w = inverse[2, 0] * x + (inverse[2, 1] * y + inverse[2, 2])
    if not w > 0:
        return FAR, FAR
    u = (inverse[0, 0] * x + (inverse[0, 1] * y + inverse[0, 2])) / w
    v = (inverse[1, 0] * x + (inverse[1, 1] * y + inverse[1, 2])) / w
    if lens.size:
        u, v = _distorted(lens, u, v)
    return (u, v) if abs(u) < FAR and abs(v) < FAR else (FAR, FAR)


@compiled
def _taps(place: float, method: int, stretch: float, weights: Array) -> tuple[int, int]:
    """Fill in the weights along one axis, and give the first pixel and the count."""
    far = _reach(method, stretch)
    first = int(np.floor(place - far)) + 1
    count = int(np.floor(place + far)) + 1 - first
    total, step = 0.0, 1 / stretch
    for index in range(count):
        t = abs(first + index - place) * step
        if method == BILINEAR:
            weights[index] = 1 - t
        elif method == AREA:
            weights[index] = min(far - t * stretch, min(stretch, 1.0))
        elif method == LANCZOS:
            weights[index] = np.sinc(t) * np.sinc(t / 3)
        elif t < 1:
            weights[index] = (1.5 * t - 2.5) * t * t + 1
        else:
            weights[index] = ((2.5 - 0.5 * t) * t - 4) * t + 2
        total += weights[index]
    if stretch > 1 or method >= LANCZOS:
        for index in range(count):
            weights[index] /= total
    return first, count


@compiled
def copy_nearest(
    source: Array, inverse: Array, lens: Array, corner: tuple[int, int], out: Array
) -> None:
    """Nearest-neighbor sampling of (H, W, bytes) arrays, which serves every type of pixel."""
    height, width, size = source.shape
    for row in range(out.shape[0]):
        for column in range(out.shape[1]):
            u, v = _origin_of(inverse, lens, corner[0] + column, corner[1] + row)
            inside = 0 <= u + HALF < width and 0 <= v + HALF < height
            for byte in range(size):
                out[row, column, byte] = source[int(v + HALF), int(u + HALF), byte] if inside else 0


@compiled
def interpolate(
    source: Array,
    alpha: Array,
    inverse: Array,
    lens: Array,
    corner: tuple[int, int],
    method: int,
    stretch: tuple[float, float],
    replicate: bool,
    peak: int,
    spans: Array,
    out: Array,
) -> None:
    """Weighted sampling of an (H, W, channels) array.

    An empty `alpha` stands for none, and `peak` 0 for float. In each row, the columns from
    `spans[row, 0]` up to `spans[row, 1]` are done already.
    """
    height, width, channels = source.shape
    across = np.empty(int(2 * _reach(method, stretch[0])) + 2)
    down = np.empty(int(2 * _reach(method, stretch[1])) + 2)
    radius = _reach(method, 1.0)
    for row in range(out.shape[0]):
        done = max(spans[row, 1] - spans[row, 0], 0)
        for index in range(out.shape[1] - done):
            column = index if index < spans[row, 0] else index + done
            u, v = _origin_of(inverse, lens, corner[0] + column, corner[1] + row)
            if not (-radius < u < width - 1 + radius and -radius < v < height - 1 + radius):
                for channel in range(channels):
                    out[row, column, channel] = 0
                continue
            left, columns = _taps(u, method, stretch[0], across)
            top, rows = _taps(v, method, stretch[1], down)
            near_x = min(max(int(u + HALF), 0), width - 1)
            near_y = min(max(int(v + HALF), 0), height - 1)
            for channel in range(channels):
                total = share = 0.0
                for j in range(rows):
                    y = min(max(top + j, 0), height - 1)
                    for i in range(columns):
                        x = min(max(left + i, 0), width - 1)
                        weight = down[j] * across[i]
                        level = source[np.uintp(y), np.uintp(x), channel]
                        if not replicate and (x != left + i or y != top + j):
                            share += 0.0 if alpha.size else weight
                        elif np.isfinite(level):
                            weight *= alpha[y, x] if alpha.size else 1.0
                            total += weight * level
                            share += weight
                value: float = np.float64(source[near_y, near_x, channel])
                if share > FAINT and np.isfinite(value):
                    value = total / share
                out[row, column, channel] = min(max(value + HALF, 0.0), peak) if peak else value


@compiled
def interpolate_upright(
    source: Array,
    alpha: Array,
    inverse: Array,
    corner: tuple[int, int],
    method: int,
    stretch: tuple[float, float],
    peak: int,
    out: Array,
) -> None:
    """`interpolate` down the columns and then along the rows, which is far less work.

    It is for integer pixels that are only scaled, with a replicated edge.
    """
    height, width, channels = source.shape
    columns = out.shape[1]
    across = np.empty((columns, int(2 * _reach(method, stretch[0])) + 2))
    down = np.empty(int(2 * _reach(method, stretch[1])) + 2)
    places = inverse[0, 0] * (corner[0] + np.arange(columns)) + inverse[0, 2]
    taps = [_taps(places[i], method, stretch[0], across[i]) for i in range(columns)]
    sums, shares = np.empty(width * channels), np.empty(width)
    for row in range(out.shape[0]):
        v = inverse[1, 1] * (corner[1] + row) + inverse[1, 2]
        top, rows = _taps(v, method, stretch[1], down)
        sums[:] = 0
        shares[:] = 0 if alpha.size else 1
        for j in range(rows):
            y, weight = min(max(top + j, 0), height - 1), down[j]
            levels = source[y].reshape(-1)
            if alpha.size:
                for x in range(width):
                    shares[x] += weight * alpha[y, x]
                    for at in range(x * channels, (x + 1) * channels):
                        sums[at] += weight * alpha[y, x] * levels[at]
            else:
                for at in range(len(sums)):
                    sums[at] += weight * levels[at]
        near_y = min(max(int(v + HALF), 0), height - 1)
        for column in range(columns):
            left, count = taps[column]
            near_x = min(max(int(places[column] + HALF), 0), width - 1)
            for channel in range(channels):
                total = share = 0.0
                for i in range(count):
                    x = min(max(left + i, 0), width - 1)
                    total += across[column, i] * sums[np.uintp(x * channels + channel)]
                    share += across[column, i] * shares[np.uintp(x)]
                value = total / share if share > FAINT else source[near_y, near_x, channel]
                out[row, column, channel] = min(max(value + HALF, 0.0), peak)


@compiled
def bilinear_interior(
    source: Array, inverse: Array, corner: tuple[int, int], spans: Array, out: Array
) -> None:
    """The common case, quickly: opaque integer pixels, an affine map, all four neighbors inside."""
    _, width, channels = source.shape
    levels, results = source.reshape(-1), out.reshape(-1)
    right, below = np.uintp(channels), np.uintp(width * channels)
    starts, across, down = np.empty(TILE, np.uintp), np.empty(TILE), np.empty(TILE)
    u_step, v_step = inverse[0, 0], inverse[1, 0]
    for tile in range(0, out.shape[1], TILE):
        for row in range(out.shape[0]):
            first = max(tile, spans[row, 0])
            count = min(tile + TILE, spans[row, 1]) - first
            u_row = inverse[0, 1] * (corner[1] + row) + inverse[0, 2]
            v_row = inverse[1, 1] * (corner[1] + row) + inverse[1, 2]
            for index in range(count):
                x = corner[0] + first + index
                u, v = u_step * x + u_row, v_step * x + v_row
                across[index], down[index] = u - np.floor(u), v - np.floor(v)
                starts[index] = (np.floor(v) * width + np.floor(u)) * channels
            target = np.uintp((row * out.shape[1] + first) * channels)
            for index in range(count):
                at, a, b = starts[index], across[index], down[index]
                for channel in range(3):  # a fixed count lets the compiler unroll it
                    if channel < channels:
                        here = at + np.uintp(channel)
                        upper, lower = np.int32(levels[here]), np.int32(levels[here + below])
                        high = upper + a * (np.int32(levels[here + right]) - upper)
                        low = lower + a * (np.int32(levels[here + below + right]) - lower)
                        results[target + np.uintp(channel)] = int(high + b * (low - high) + HALF)
                target += right
