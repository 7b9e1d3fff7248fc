"""Wholly transparent pixels. What they hold cannot be seen, so it must decide nothing."""

import cv2
import numpy as np

from dipstudio.core.box import Array, Margin, occupied
from dipstudio.core.image import Image
from dipstudio.core.memo import memoized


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
        area = occupied(hidden).grown(Margin.radius(1)).overlap(image.box).slices
        holes, pixels = hidden[area], image.pixels.copy()
        rim = cv2.dilate(holes.view(np.uint8), np.ones((3, 3), np.uint8)).view(bool) & ~holes
        _, nearest = cv2.distanceTransformWithLabels(
            (~rim).view(np.uint8), cv2.DIST_L2, 5, labelType=cv2.DIST_LABEL_PIXEL
        )
        pixels[area][holes] = pixels[area][rim][nearest[holes] - 1]  # numbered in raster order
        return pixels

    return image.replace(pixels=memoized(image.select(None), "filled in", compute))
