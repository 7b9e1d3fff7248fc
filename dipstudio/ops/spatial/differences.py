"""The gradient operators, on arrays. Beyond an array's edge its outermost values repeat."""

import cv2
import numpy as np

from dipstudio.core.regions import Array, Margin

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


def gradient_margin(operator: str) -> Margin:
    return Margin.radius(1) if operator in ("sobel", "prewitt") else Margin(0, 0, 1, 1)


def gradient_pair(block: Array, operator: str = "sobel") -> tuple[Array, Array]:
    """gx and gy, unnormalized, as float32."""
    values = block.astype(np.float32, copy=False)
    origin = gradient_margin(operator).origin
    gx, gy = (
        cv2.filter2D(values, -1, kernel, anchor=origin, borderType=cv2.BORDER_REPLICATE)
        for kernel in GRADIENT_KERNELS[operator]
    )
    return gx, gy
