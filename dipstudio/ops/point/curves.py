"""Point operations given by a formula."""

from typing import Annotated

import numpy as np

from dipstudio.core.explanation import number, term
from dipstudio.core.image import Image
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Channels, LevelAmount, Number
from dipstudio.core.plans import Pointwise
from dipstudio.core.statistics import span


@operation(Family.POINT, title="Brightness and contrast", keywords="linear gain offset")
def linear(
    image: Image,
    gain: Annotated[float, Number(slider=(0, 3))] = 1.0,
    offset: Annotated[float, LevelAmount(slider=(-1, 1))] = 0.0,
    channels: Channels = "each",
) -> Pointwise:
    """Multiply every level by a gain and add an offset.

        s = gain·r + offset

    Use the offset for a picture that is too dark or too bright, and the gain for one that is dull.

    Args:
        gain: Above 1 raises the contrast, below 1 lowers it.
        offset: The levels added to every pixel.
    """
    return Pointwise(
        image, lambda r: gain * r + offset, lambda r: f"{number(gain)}·{term(r)} + {term(offset)}"
    )


@operation(Family.POINT, keywords="invert not complement")
def negative(image: Image, channels: Channels = "each") -> Pointwise:
    """Turn dark into bright and bright into dark.

        s = P − r

    Use it to see bright detail in large dark areas. On a binary image it is the logical NOT.
    """
    low, high = span(image)
    return Pointwise(image, lambda r: low + high - r, lambda r: f"{number(low + high)} − {term(r)}")


@operation(Family.POINT, keywords="power law")
def gamma(
    image: Image,
    gamma: Annotated[float, Number(0, 100, (0.1, 10), above=True, logarithmic=True)] = 1.0,
    c: Annotated[float, Number(0, slider=(0, 2))] = 1.0,
    channels: Channels = "each",
) -> Pointwise:
    """Bend the levels by a power law, keeping black and white.

        s = c·P·(r / P)^gamma

    Use it to open up shadows or to deepen a washed-out picture.

    Args:
        gamma: Below 1 brightens, above 1 darkens.
        c: A gain applied afterward.
    """
    low, high = span(image)
    peak = high - low

    def formula(r: float) -> str:
        power = f"{number(c)}·{number(peak)}·({number(r - low)} / {number(peak)})^{number(gamma)}"
        return f"{number(low)} + {power}" if low else power

    return Pointwise(image, lambda r: low + c * peak * np.power((r - low) / peak, gamma), formula)
