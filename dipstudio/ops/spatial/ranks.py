"""Order-statistic filters."""

import numpy as np

from dipstudio.core.image import Image
from dipstudio.core.neighborhood import Neighborhood
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Border, Channels, WindowSize
from dipstudio.core.regions import Array, Margin


@operation(Family.SPATIAL, keywords="rank salt pepper despeckle")
def median(
    image: Image, size: WindowSize = 3, border: Border = "replicate", channels: Channels = "each"
) -> Neighborhood:
    """Replace each pixel by the middle value of its window.

    Use it against salt-and-pepper noise: it removes outliers and keeps edges sharp.
    """

    def compute(block: Array) -> Array:
        from scipy import ndimage

        return np.asarray(ndimage.median_filter(block, size, axes=(0, 1)))

    return Neighborhood(image, compute, Margin.radius(size // 2), border)
