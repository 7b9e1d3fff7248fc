"""Linear smoothing."""

from dipstudio.core.image import Image
from dipstudio.core.neighborhood import Neighborhood
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Border, Channels, Sigma, WindowSize
from dipstudio.core.regions import Margin
from dipstudio.ops.spatial.blur import gaussian_blur, gaussian_radius


@operation(Family.SPATIAL, title="Gaussian blur", keywords="smooth soften lowpass")
def gaussian(
    image: Image,
    sigma: Sigma = 2.0,
    size: WindowSize | None = None,
    border: Border = "replicate",
    channels: Channels = "each",
) -> Neighborhood:
    """Average each window with weights that fall off as a bell curve.

        w(s, t) = K·exp(−(s² + t²) / 2σ²), with K such that the weights sum to 1

    Use it to calm noise or remove detail, alike in all directions and without ringing.
    """
    margin = Margin.radius(gaussian_radius(sigma, size))
    return Neighborhood(image, lambda b: gaussian_blur(b, sigma, size), margin, border, blur=True)
