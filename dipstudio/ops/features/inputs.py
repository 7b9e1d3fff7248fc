"""The forms in which descriptors take a picture."""

import numpy as np

from dipstudio.core.box import Array, Box, cut
from dipstudio.core.image import Image
from dipstudio.core.levels import look_up, mapped
from dipstudio.core.statistics import span


def unit_block(image: Image, box: Box) -> Array:
    """A box of the picture with its span as 0..1, the edge replicated and NaN as 0."""
    low, high = span(image)
    # In halves, since the widest span does not fit float32.
    block = (cut(image.pixels, box, "replicate") / np.float32(2) - low / 2) / ((high - low) / 2)
    return np.nan_to_num(block, False, 0, 0, 0) if image.is_float else block


def classes(image: Image, steps: int) -> Array:
    """Each pixel's class as uint16, with every channel cut into equal steps.

    A color is (red·steps + green)·steps + blue. Pixels that are not selected or not finite get
    the number after the last class.
    """
    low, high = span(image)
    nowhere = steps**3 if image.is_color else steps
    table = (np.arange(image.peak + 1) * steps // (image.peak + 1)).astype(np.uint16)

    def classify(block: Array) -> Array:
        if image.is_float:
            shares = np.nan_to_num((block.astype(np.float64) - low) / (high - low), posinf=0)
            found = (shares.clip(0, 1) * steps).clip(max=steps - 1).astype(np.uint16)
        else:
            found = look_up(table, block)
        if image.is_color:
            found = (found[..., 0] * steps + found[..., 1]) * steps + found[..., 2]
        if image.is_float:
            found[~np.isfinite(np.atleast_3d(block)).all(axis=2)] = nowhere
        return found

    result = mapped(classify, image.pixels)
    if image.selection is not None:
        result[~image.selection] = nowhere
    return result
