"""The size, shape and brightness of all regions, in one pass over the picture."""

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.compiled import compiled
from dipstudio.core.image import LABEL_TYPE, Image
from dipstudio.core.levels import foreground
from dipstudio.core.memo import memoized
from dipstudio.core.parallel import strips
from dipstudio.core.progress import checkpoint
from dipstudio.ops.segmentation.components import components, renamed, selected_part

Columns = dict[str, Array]


def shapes(image: Image, connectivity: int) -> tuple[Array, Columns]:
    """The regions numbered 1..n, and a row of measures for each, in pixels.

    A label image's regions are its labels; those of any other image are its components.
    """

    def compute() -> tuple[Array, list[str], list[Array]]:
        numbers, labels, pieces = _numbered(image, connectivity)
        columns = {"label": labels, **_measured(numbers, pieces, connectivity)}
        for shared in (numbers, *columns.values()):
            shared.flags.writeable = False
        return numbers, list(columns), list(columns.values())

    numbers, names, columns = memoized(image, ("shapes", connectivity), compute)
    return numbers, dict(zip(names, columns, strict=True))


def _numbered(image: Image, connectivity: int) -> tuple[Array, Array, Array]:
    """The regions numbered without gaps, with each one's label and count of separate pieces."""
    if not image.is_labels:
        numbers, count = components(selected_part(foreground(image)), connectivity)
        return numbers, np.arange(1, count + 1), np.ones(count, int)
    from skimage.measure import label

    pixels = selected_part(image)
    parts, count = label(pixels, return_num=True, connectivity=connectivity // 4)
    owners = np.zeros(count + 1, LABEL_TYPE)
    for strip in strips(image.box):
        owners[parts[strip.slices]] = pixels[strip.slices]
    labels, rows, pieces = np.unique(owners[1:], return_inverse=True, return_counts=True)
    return renamed(parts, np.append(0, rows + 1).astype(LABEL_TYPE)), labels, pieces


def _measured(numbers: Array, pieces: Array, connectivity: int) -> Columns:
    checkpoint()
    sums, places = np.zeros((len(pieces) + 1, 6)), np.zeros((len(pieces) + 1, 9), np.int32)
    _gather(np.pad(numbers, 1), sums, places)
    area = sums[1:, 0]
    x, y, xx, xy, yy = sums[1:, 1:].T / area
    first, top, left, right, bottom, corners, sides, notches, diagonals = places[1:].T
    xx, xy, yy = xx - x * x, xy - x * y, yy - y * y
    spread = np.hypot((xx - yy) / 2, xy)
    major, minor = (4 * np.sqrt(np.maximum((xx + yy) / 2 + s, 0)) for s in (spread, -spread))
    joined = connectivity == 8
    perimeter = sides + np.sqrt(2) * (notches + 2 * diagonals * joined)
    euler = (corners - notches + (-2 if joined else 2) * diagonals) // 4
    return {
        "area": area.astype(np.int64),
        "perimeter": perimeter,
        "centroid_x": first + x,
        "centroid_y": top + y,
        "box_x": left.copy(),
        "box_y": top.copy(),
        "box_width": right - left + 1,
        "box_height": bottom - top + 1,
        "diameter": np.sqrt(4 * area / np.pi),
        "major_axis": major,
        "minor_axis": minor,
        "orientation": np.degrees(np.arctan2(0 - 2 * xy, xx - yy)) / 2,
        "eccentricity": np.sqrt(2 * spread / np.maximum(major**2 / 16, 2 * spread + 1e-300)),
        "circularity": 4 * np.pi * area / np.maximum(perimeter**2, 4 * np.pi * area),
        "holes": pieces - euler,
    }


@compiled
def _gather(padded: Array, sums: Array, places: Array) -> None:
    """Each region's moments about its first pixel, its box, and Gray's counts of 2 × 2 patterns.

    The patterns are: one pixel of the region, two side by side, three, and two on a diagonal.
    """
    for y in range(padded.shape[0] - 1):
        for x in range(padded.shape[1] - 1):
            quad = padded[y, x], padded[y, x + 1], padded[y + 1, x + 1], padded[y + 1, x]
            n = quad[2]
            if n:
                if sums[n, 0] == 0:
                    places[n, 0], places[n, 1], places[n, 2] = x, y, x
                places[n, 2], places[n, 3] = min(places[n, 2], x), max(places[n, 3], x)
                places[n, 4] = y
                dx, dy = x - places[n, 0], y - places[n, 1]
                for column, moment in enumerate((1, dx, dy, dx * dx, dx * dy, dy * dy)):
                    sums[n, column] += moment
            if quad[0] == n and quad[1] == n and quad[3] == n:
                continue
            for i in range(4):
                n = quad[i]
                if n == 0 or quad[(i + 3) % 4] == n:
                    continue  # a pattern is counted where it starts, going clockwise
                beside, across = quad[(i + 1) % 4] == n, quad[(i + 2) % 4] == n
                if beside:
                    places[n, 7 if across else 6] += 1
                elif not across:
                    places[n, 5] += 1
                elif i < 2:
                    places[n, 8] += 1


def intensities(numbers: Array, count: int, gray: Image) -> Columns:
    """The statistics of an image's finite values under each of the regions 1..count."""
    sums = np.zeros((count + 1, 6))
    for strip in strips(gray.box):
        checkpoint(strip.y / gray.height)
        _gather_levels(numbers[strip.slices], gray.pixels[strip.slices].astype(np.float32), sums)
    size, first, total, squares, lowest, highest = np.where(sums[1:, :1] > 0, sums[1:], np.nan).T
    return {
        "mean_intensity": first + total / size,
        "std_intensity": np.sqrt(np.maximum(squares / size - (total / size) ** 2, 0)),
        "minimum_intensity": lowest,
        "maximum_intensity": highest,
    }


@compiled
def _gather_levels(numbers: Array, levels: Array, sums: Array) -> None:
    for y in range(numbers.shape[0]):
        for x in range(numbers.shape[1]):
            n, level = numbers[y, x], levels[y, x]
            if n == 0 or not np.isfinite(level):
                continue
            if sums[n, 0] == 0:
                sums[n, 1] = sums[n, 4] = sums[n, 5] = level
            gap = level - sums[n, 1]
            sums[n, 0] += 1
            sums[n, 2] += gap
            sums[n, 3] += gap * gap
            sums[n, 4], sums[n, 5] = min(sums[n, 4], level), max(sums[n, 5], level)
