"""The size of a pixel: setting it, and measuring in it."""

from typing import Annotated

from dipstudio.core.image import Image
from dipstudio.core.operation import Family, Takes, operation
from dipstudio.core.parameters import Folded, Number, Start, Text, When
from dipstudio.core.parameters.distances import Calibrated, PixelSide
from dipstudio.core.plans import Finished
from dipstudio.core.spacing import Spacing

PIXELS = Spacing(1, 1, "px")

_Width = Annotated[float, PixelSide(0, 1e12, (0.001, 10), above=True, logarithmic=True)]
_Height = Annotated[float, PixelSide(0, 1e12, (0.001, 10), above=True, logarithmic=True, axis="y")]
_Name = Annotated[str, Text(help="The name of the unit, such as mm.")]
Scale = Annotated[
    float,
    Number(0, 1e12, (0.001, 10), above=True, logarithmic=True, help="The units in one pixel."),
    When("calibrated", False),
]
Unit = Annotated[_Name, When("calibrated", False)]
InOwnUnits = Annotated[
    bool,
    Calibrated(help="Measure in the image's own pixel size, or in pixels if it has none."),
    Start(True),
    Start(False, exercise=True),
]


def measuring_spacing(image: Image, scale: float, unit: str, calibrated: bool) -> Spacing:
    """The pixel size that a measuring operation was asked to use."""
    return (image.spacing or PIXELS) if calibrated else Spacing(scale, scale, unit.strip() or "px")


def unit_notes(image: Image, calibrated: bool) -> list[str]:
    """What a measuring operation says if it could not use the units that it was asked for."""
    unknown = calibrated and image.spacing is None
    return ["The image has no pixel size, so it was measured in pixels."] * unknown


@operation(
    Family.GEOMETRY,
    Takes.LABELS_TOO,
    title="Set pixel size",
    keywords="scale calibrate unit micrometer spacing",
    confined=False,
    draft=False,
)
def set_spacing(
    image: Image,
    x: _Width | None = None,
    y: Annotated[_Height | None, Folded()] = None,
    unit: _Name = "mm",
    keep_known: Annotated[bool, Folded()] = False,
) -> Finished:
    """Say how large a pixel is in the world.

    Measurements and scale bars are then in that unit, and a TIFF keeps it. No pixel changes.

    Args:
        x: The width of a pixel. Without one, the image is measured in pixels again.
        y: Its height. By default its width.
        keep_known: Leave an image that knows its pixel size as it is.
    """
    plan = Finished(image, image.replace(report=None))
    if not (keep_known and image.spacing):
        spacing = None if x is None else Spacing(x, y or x, unit)
        plan.inherited = image.replace(spacing=spacing).metadata
    return plan
