"""First and second derivatives."""

from typing import Literal

import numpy as np

from dipstudio.core.image import Image
from dipstudio.core.neighborhood import Neighborhood
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Border, Channels, Output
from dipstudio.core.regions import Array
from dipstudio.ops.spatial.differences import gradient_margin, gradient_pair

_COMPONENTS = {
    "x": lambda gx, gy: gx,
    "y": lambda gx, gy: gy,
    "magnitude": np.hypot,
    "sum": lambda gx, gy: np.abs(gx) + np.abs(gy),
    "direction": lambda gx, gy: np.degrees(np.arctan2(gy, gx)),
}


@operation(Family.SPATIAL, keywords="sobel prewitt roberts edges")
def gradient(
    image: Image,
    operator: Literal["sobel", "prewitt", "roberts", "difference"] = "sobel",
    component: Literal["magnitude", "x", "y", "sum", "direction"] = "magnitude",
    border: Border = "replicate",
    output: Output = "clip",
    channels: Channels = "each",
) -> Neighborhood:
    """Measure how steeply, and in which direction, the picture brightens.

        |∇f| = √(gx² + gy²)

    Args:
        operator: The pair of kernels that give gx and gy.
        component: What to make of gx and gy.
    """

    def compute(block: Array) -> Array:
        return _COMPONENTS[component](*np.array(gradient_pair(block, operator), np.float64))

    return Neighborhood(image, compute, gradient_margin(operator), border, output=output)
