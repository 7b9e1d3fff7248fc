"""The gradient operators, on arrays. Beyond an array's edge its outermost values repeat."""

from typing import Any

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, Margin, cut
from dipstudio.core.compiled import compiled, rows_of
from dipstudio.core.expressions import Expression

_SOBEL = np.array([[-1.0, 0, 1], [-2, 0, 2], [-1, 0, 1]])
_PREWITT = np.sign(_SOBEL)
_DIFFERENCE = np.array([[-1.0, 1], [0, 0]])

# The kernels of gx and gy, to be correlated.
GRADIENT_KERNELS = {
    "sobel": (_SOBEL, _SOBEL.T),
    "prewitt": (_PREWITT, _PREWITT.T),
    "roberts": (np.array([[-1.0, 0], [0, 1]]), np.array([[0.0, -1], [1, 0]])),
    "difference": (_DIFFERENCE, _DIFFERENCE.T),
}

LAPLACIAN_KERNELS = {
    4: np.array([[0.0, 1, 0], [1, -4, 1], [0, 1, 0]]),
    8: np.array([[1.0, 1, 1], [1, -8, 1], [1, 1, 1]]),
}


def gradient_margin(operator: str) -> Margin:
    return Margin.radius(1) if operator in ("sobel", "prewitt") else Margin(0, 0, 1, 1)


def gradient_pair(block: Any, operator: str = "sobel") -> tuple[Any, Any]:
    """gx and gy, unnormalized: of an expression, or of a block as float32 unless it is float64."""
    origin, kernels = gradient_margin(operator).origin, GRADIENT_KERNELS[operator]
    if isinstance(block, Expression):
        return block.correlated(kernels[0], origin), block.correlated(kernels[1], origin)
    values = block if block.dtype == np.float64 else block.astype(np.float32, copy=False)
    gx, gy = (
        cv2.filter2D(values, -1, kernel, anchor=origin, borderType=cv2.BORDER_REPLICATE)
        for kernel in kernels
    )
    return gx, gy


def fill_sobel_magnitude(peak: int, border: str, pixels: Array, box: Box, out: Array) -> None:
    """Write a box of the rounded and clipped Sobel magnitude of up to 8 bits, in one pass."""
    block = rows_of(cut(pixels, box.grown(Margin.radius(1)), border))
    _sobel_magnitude(block, out[0, 0].size, np.float32(peak), out.reshape(box.height, -1))


@compiled
def _sobel_magnitude(block: Array, channels: int, peak: float, out: Array) -> None:
    """Float32 holds every gx² + gy² exactly, and no root of one lies near enough a half to slip."""
    smooth, rise = np.empty(block.shape[1], np.int16), np.empty(block.shape[1], np.int16)
    smooth_right, rise_here, rise_right = (
        smooth[2 * channels :],
        rise[channels:],
        rise[2 * channels :],
    )
    for y in range(len(out)):
        above, here, below, row = block[y], block[y + 1], block[y + 2], out[y]
        for x in range(len(smooth)):
            smooth[x] = above[x] + 2 * np.int16(here[x]) + below[x]
            rise[x] = np.int16(below[x]) - np.int16(above[x])
        for x in range(len(row)):
            gx = np.float32(np.int16(smooth_right[x] - smooth[x]))
            gy = np.float32(np.int16(rise[x] + 2 * rise_here[x] + rise_right[x]))
            magnitude = np.sqrt(gx * gx + gy * gy) + np.float32(0.5)
            row[x] = np.int32(magnitude if magnitude < peak else peak)
