"""What the peers' calls have in common: tables, kernels and matrices."""

import cv2
import numpy as np

from tests.benchmarks.common import disk

# With whole levels, each of these is one table in any library.
TABULATED = (
    "gamma", "log", "exponential", "sigmoid", "quantize", "piecewise", "slice_levels", "levels",
    "curves", "exposure",
)  # fmt: skip
LAPLACIAN = np.array([[0, 1, 0], [1, -4, 1], [0, 1, 0]], np.float32)
SHARPENING = np.array([[0, -1, 0], [-1, 5, -1], [0, -1, 0]], np.float32)


def table(v):
    """Some curve over the picture's levels. Which one makes no difference to the time."""
    return np.sqrt(np.arange(v.peak + 1) * float(v.peak)).astype(v.image.pixels.dtype)


def kernel(v):
    weights = np.asarray(v.kernel, np.float32)
    return weights / weights.sum() if v.normalize else weights


def element(v):
    side = len(v.element)
    return np.ones((3, 3), np.uint8) if side == 3 else disk(side)


def motion():
    """The default blur of the restoring filters."""
    return np.full((1, 15), 1 / 15, np.float32)


def matrix(name, v):
    """The 2 × 3 matrix of an affine operation, from source to result."""
    width, height = v.image.width, v.image.height
    if name == "rotate":
        return cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), v.angle, 1)
    if name == "translate":
        return np.array([[1, 0, v.dx], [0, 1, v.dy]])
    if name == "shear":
        return np.array([[1, v.horizontal, -v.horizontal * (height - 1) / 2], [0, 1, 0]])
    return np.asarray(v.matrix, float)[:2]


def interleaved(image, has_alpha):
    return np.dstack([image.pixels, image.alpha]) if has_alpha else image.pixels
