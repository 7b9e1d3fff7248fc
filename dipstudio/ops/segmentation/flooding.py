"""Flooding a relief of whole levels, lowest pixels first."""

import cv2
import numpy as np

from dipstudio.core.compiled import compiled
from dipstudio.core.image import LABEL_TYPE
from dipstudio.core.progress import checkpoint
from dipstudio.core.regions import Array
from dipstudio.ops.segmentation.components import STEPS, components, raster_ranks, renamed

_WALL = -1
_PAUSE = 2_000_000  # pixels between two chances to cancel


def from_markers(relief: Array, inside: Array, markers: Array, connectivity: int) -> Array:
    """The basins of a uint16 relief that fill from numbered markers, within a mask."""
    count = int(markers.max()) + 1
    never = np.full(count, -1, np.int32)
    return renamed(*_flooded(relief, inside, markers, never, connectivity))


def from_minima(relief: Array, inside: Array, overflows: Array, connectivity: int) -> Array:
    """The basins of the relief's own minima, numbered in the raster order of these.

    A basin whose bottom lies at level b, and that overflows at level `overflows[b]` or before, is
    too shallow, and joins the basin into which it spills.
    """
    window = cv2.getStructuringElement(
        cv2.MORPH_RECT if connectivity == 8 else cv2.MORPH_CROSS, (3, 3)
    )
    walled = np.where(inside, relief, np.iinfo(np.uint16).max)
    lowest = (cv2.erode(walled, window) == relief) & inside
    markers, count = components(lowest.view(np.uint8), connectivity)
    brims = np.zeros(count + 1, np.int32)
    brims[markers[lowest]] = overflows[relief[lowest]]
    numbers, owners = _flooded(relief, inside, markers, brims, connectivity)
    return renamed(numbers, raster_ranks(owners) - 1)


def _flooded(
    relief: Array, inside: Array, markers: Array, brims: Array, connectivity: int
) -> tuple[Array, Array]:
    """The marker that reaches each pixel first, and for each marker the basin that it joined."""
    numbers = np.pad(np.where(inside, markers, _WALL), 1, constant_values=_WALL)
    flat, levels = numbers.ravel(), np.pad(relief, 1).ravel()
    steps = STEPS[:connectivity] @ (1, numbers.shape[1])
    # A queue for each level: its first and last pixel, and for each pixel the next one.
    ends, following = np.zeros((int(relief.max()) + 1, 2), np.int32), np.zeros(flat.size, np.int32)
    owners = np.arange(len(brims), dtype=LABEL_TYPE)
    _queue_markers(flat, levels, ends, following)
    level = done = 0
    while level < len(ends):
        checkpoint(min(done / flat.size, 1))
        level = _rise(level, flat, levels, steps, ends, following, owners, brims)
        done += _PAUSE
    while not np.array_equal(owners, above := owners[owners]):
        owners = above
    return np.maximum(numbers[1:-1, 1:-1], 0), owners


@compiled
def _queue_markers(numbers: Array, levels: Array, ends: Array, following: Array) -> None:
    for place in range(len(numbers)):
        if numbers[place] > 0:
            level = levels[place]
            if ends[level, 0]:
                following[ends[level, 1]] = place
            else:
                ends[level, 0] = place
            ends[level, 1] = place


@compiled
def _rise(
    level: int,
    numbers: Array,
    levels: Array,
    steps: Array,
    ends: Array,
    following: Array,
    owners: Array,
    brims: Array,
) -> int:
    """Flood on from a level for a while, and give the level that the water has reached."""

    def root(i: int) -> int:
        while owners[i] != i:
            owners[i] = owners[owners[i]]
            i = owners[i]
        return i

    for _ in range(_PAUSE):
        while not ends[level, 0]:
            level += 1
            if level == len(ends):
                return level
        here = ends[level, 0]
        ends[level, 0], own = following[here], numbers[here]
        for step in steps:
            there = here + step
            other = numbers[there]
            if other == 0:
                numbers[there], queue = own, max(level, levels[there])
                if ends[queue, 0]:
                    following[ends[queue, 1]] = there
                else:
                    ends[queue, 0] = there
                ends[queue, 1] = there
            elif other != own and other != _WALL and levels[there] <= level:
                deep, shallow = root(own), root(other)
                if brims[deep] > brims[shallow]:
                    deep, shallow = shallow, deep
                if level <= brims[shallow]:
                    owners[shallow] = deep
    return level
