"""Filtering by a kernel of weights."""

import cv2
import numpy as np

from dipstudio.core.explanation import Formula, Grid, Working, number
from dipstudio.core.image import Image
from dipstudio.core.neighborhood import Neighborhood
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Border, Channels, Kernel, Origin, Output
from dipstudio.core.regions import Array, Margin


@operation(Family.SPATIAL, keywords="kernel mask custom")
def convolve(
    image: Image,
    kernel: Kernel = "0 -1 0; -1 5 -1; 0 -1 0",
    origin: Origin = None,
    border: Border = "replicate",
    output: Output = "clip",
    channels: Channels = "each",
) -> Neighborhood:
    """Turn the kernel by 180° about its origin, and sum its products with each window.

        g(x, y) = Σ w(s, t)·f(x − s, y − t)

    Use it for any linear filter. A lone bright pixel becomes a copy of the kernel.
    """
    margin = Margin.around(kernel.shape, origin).reflected()
    turned = kernel[::-1, ::-1].copy()

    def compute(block: Array) -> Array:
        return cv2.filter2D(block.astype(np.float64), -1, turned, anchor=margin.origin)

    def working(window: Array) -> Working:
        products = window * turned
        blocks = [Grid("Turned kernel", turned, margin.origin), Grid("Products", products)]
        return Working([*blocks, Formula(f"Σ = {number(products.sum())}")], products.sum())

    return Neighborhood(image, compute, margin, border, output=output, working=working)
