"""A gain for each of red, green and blue."""

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.image import Image
from dipstudio.core.levels import Writer, to_levels
from dipstudio.core.tables import writer


def gain_writer(image: Image, gains: Array, low: float) -> Writer:
    """Multiplies each channel's height above `low`."""

    def of_floats(block: Array, out: Array) -> None:
        row = np.tile(gains, (block.shape[1], 1))  # NumPy is slow to repeat just three numbers
        out[...] = low + row * (block - np.float64(low)) if low else row * block

    if image.is_float:
        return of_floats
    values = gains[:, None] * np.arange(image.peak + 1)
    writers = [writer(to_levels(each, image.bits), each, image.bits) for each in values]

    def of_levels(block: Array, out: Array) -> None:
        planes = cv2.split(block)
        for write, plane in zip(writers, planes, strict=True):
            write(plane, plane)
        cv2.merge(planes, out)

    return of_levels
