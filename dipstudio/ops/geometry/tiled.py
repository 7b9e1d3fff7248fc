"""Bilinear turning and slanting of large 8-bit pictures by OpenCV, twice as quick as our loops.

It places samples in single precision, so a pixel may be one level off. Working in the tiles of one
fixed grid keeps the coordinates small, and makes any box equal the same box of the whole.
"""

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.compiled import COMPILED_PIXELS
from dipstudio.core.image import Image

WIDTH, HEIGHT = 2048, 512
_PRECISE = int(cv2.__version__.split(".")[0]) >= 5  # before, samples lay on steps of 1/32 pixel


def suits(source: Image, inverse: Array) -> bool:
    """Maps along the axes are left out: they land on exact halves, which OpenCV rounds to even."""
    slanted = inverse[0, 1] != 0 and inverse[1, 0] != 0 and np.abs(inverse[:2, :2]).max() <= 8
    plain = source.bits == 8 and source.alpha is None
    return _PRECISE and plain and slanted and source.width * source.height >= COMPILED_PIXELS


def grid_tiles(box: Box) -> list[Box]:
    """The tiles that a box touches."""
    return [
        Box(x, y, WIDTH, HEIGHT)
        for y in range(box.y - box.y % HEIGHT, box.bottom, HEIGHT)
        for x in range(box.x - box.x % WIDTH, box.right, WIDTH)
    ]


def fill_tile(pixels: Array, inverse: Array, tile: Box, box: Box, out: Array) -> None:
    """Write a tile's share of a box of the result into `out`, which holds that box."""
    shared = tile.overlap(box)
    target = out[shared.inside(box).slices]
    corners = [(x, y, 1) for x in (tile.x, tile.right) for y in (tile.y, tile.bottom)]
    places = np.floor(corners @ inverse[:2].T).astype(int)
    (left, top), (right, bottom) = places.min(axis=0).tolist(), places.max(axis=0).tolist()
    read = Box(left, top, right - left, bottom - top).grown(Margin.radius(2))
    read = read.overlap(Box.of(pixels.shape))
    if read.is_empty:
        target[...] = 0
        return
    local = inverse[:2].copy()
    local[:, 2] = inverse[:2] @ (tile.x, tile.y, 1) - (read.x, read.y)
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    if shared == tile:
        cv2.warpAffine(pixels[read.slices], local, (WIDTH, HEIGHT), target, flags)
    else:
        whole = cv2.warpAffine(pixels[read.slices], local, (WIDTH, HEIGHT), None, flags)
        target[...] = whole[shared.inside(tile).slices]
