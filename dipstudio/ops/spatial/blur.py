"""Blurs of arrays. Beyond an array's edge its outermost values repeat."""

import math

import cv2
import numpy as np

from dipstudio.core.regions import Array


def gaussian_radius(sigma: float, size: int | None = None) -> int:
    """How far the Gaussian reaches: four sigmas, unless its window's size is given."""
    return math.ceil(4 * sigma) if size is None else size // 2


def gaussian_weights(sigma: float, size: int | None = None) -> Array:
    """The Gaussian along one axis, with a sum of 1."""
    radius = gaussian_radius(sigma, size)
    weights = np.exp(-0.5 * (np.arange(-radius, radius + 1) / max(sigma, 1e-3)) ** 2)
    return weights / weights.sum()


def gaussian_blur(block: Array, sigma: float, size: int | None = None) -> Array:
    """The block under a Gaussian, as float32."""
    weights = gaussian_weights(sigma, size)
    values = block.astype(np.float32, copy=False)
    return cv2.sepFilter2D(values, -1, weights, weights, borderType=cv2.BORDER_REPLICATE)
