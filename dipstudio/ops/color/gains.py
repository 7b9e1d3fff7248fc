"""A gain for each of red, green and blue."""

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.image import Image
from dipstudio.core.levels import look_up, to_levels
from dipstudio.core.tables import Writer


def gain_writer(image: Image, gains: Array, low: float) -> Writer:
    """Multiplies each channel's height above `low`."""

    def of_floats(block: Array, out: Array) -> None:
        row = np.tile(gains, (block.shape[1], 1))  # NumPy is slow to repeat just three numbers
        out[...] = low + row * (block - np.float64(low)) if low else row * block

    if image.is_float:
        return of_floats
    table = to_levels(np.arange(max(image.peak + 1, 256))[:, None] * gains, image.bits)
    if table.dtype == np.uint8:
        return lambda block, out: cv2.LUT(block, table[None], out)
    tables = np.ascontiguousarray(table.T)
    return lambda block, out: cv2.merge(list(map(look_up, tables, cv2.split(block))), out)
