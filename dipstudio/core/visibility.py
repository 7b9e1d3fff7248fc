"""Wholly transparent pixels. What they hold cannot be seen, so it must decide nothing."""

import cv2
import numpy as np

from dipstudio.core.box import Array, Margin, occupied
from dipstudio.core.compiled import COMPILED_PIXELS, compiled, rows_of
from dipstudio.core.image import Image
from dipstudio.core.memo import memoized

_FAR = 1 << 29  # beyond any picture, yet its square fits 64 bits


def invisible(image: Image) -> Array | None:
    """The mask of the wholly transparent pixels; None if there are none."""
    alpha = image.alpha
    if alpha is None:
        return None
    return memoized(image.select(None), "invisible", lambda: None if alpha.all() else alpha == 0)


def visible(image: Image) -> Image:
    """The image with its selection narrowed to the pixels that can be seen, for statistics."""
    if (hidden := invisible(image)) is None:
        return image
    chosen = image.selection
    mask = memoized(image, "visible", lambda: ~hidden if chosen is None else chosen & ~hidden)
    return image.replace(selection=mask)


def filled_in(image: Image) -> Image:
    """The image with the nearest visible value in each invisible pixel, for filters to read.

    So the outline of a cutout acts as a replicated border does.
    """
    if (hidden := invisible(image)) is None:
        return image

    def compute() -> Array:
        if hidden.all():
            return np.zeros_like(image.pixels)
        if hidden.size >= COMPILED_PIXELS:
            pixels = image.pixels.copy()
            ends = np.flatnonzero(np.diff(hidden, prepend=False, append=False)).reshape(-1, 2)
            rows, columns = np.divmod(ends, image.width + 1)
            runs = np.column_stack([rows[:, 0], columns])
            samples = pixels.reshape(*image.shape, -1).view(np.uint8)
            _fill_runs(samples, rows_of(hidden), runs, np.empty(image.shape, np.int32))
            return pixels
        area = occupied(hidden).grown(Margin.radius(1)).overlap(image.box).slices
        holes, pixels = hidden[area], image.pixels.copy()
        rim = cv2.dilate(holes.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool) & ~holes
        _, nearest = cv2.distanceTransformWithLabels(
            (~rim).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
        )
        pixels[area][holes] = pixels[area][rim][nearest[holes] - 1]  # numbered in raster order
        return pixels

    return image.replace(pixels=memoized(image.select(None), "filled in", compute))


@compiled
def _fill_runs(pixels: Array, hidden: Array, runs: Array, above: Array) -> None:
    """Fill each run (y, start, stop) of hidden pixels, at a cost that follows their number.

    Each column offers its nearest visible row, and the lower envelope of their parabolas picks the
    column (Meijster). No column beyond the visible ends of a run can be nearer than those.
    """
    height, width = hidden.shape
    for run in range(len(runs)):
        y = runs[run, 0]
        for x in range(runs[run, 1], runs[run, 2]):
            above[y, x] = -_FAR if y == 0 else above[y - 1, x] if hidden[y - 1, x] else y - 1
    below, rows = np.empty(width, np.int64), np.empty(width, np.int64)
    columns, starts = np.empty(width, np.int64), np.empty(width, np.int64)
    for run in range(len(runs) - 1, -1, -1):
        y, start, stop, top = runs[run, 0], runs[run, 1], runs[run, 2], -1
        for u in range(max(start - 1, 0), min(stop + 1, width)):
            rows[u], first = y, start
            if start <= u < stop:
                below[u] = _FAR if y + 1 == height else below[u] if hidden[y + 1, u] else y + 1
                rows[u] = above[y, u] if y - above[y, u] <= below[u] - y else below[u]
            while top >= 0:
                v = columns[top]
                lead = u * u - v * v + (rows[u] - y) ** 2 - (rows[v] - y) ** 2
                if lead >= 2 * (u - v) * starts[top]:
                    first = int(lead / (2 * (u - v))) + 1
                    break
                top -= 1
            if first < stop:
                top += 1
                columns[top], starts[top] = u, first
        for x in range(stop - 1, start - 1, -1):
            u = columns[top]
            for byte in range(pixels.shape[2]):
                pixels[y, x, byte] = pixels[rows[u], u, byte]
            top -= x == starts[top]
