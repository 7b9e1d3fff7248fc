"""The watershed."""

from typing import Annotated, Literal

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.image import LABEL_TYPE, Image
from dipstudio.core.levels import at_depth, foreground, mapped, to_levels
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Connectivity, Number, PointList, When
from dipstudio.core.parameters.places import check_inside
from dipstudio.core.plans import Finished
from dipstudio.core.report import Marks, Report
from dipstudio.core.runner import Takes
from dipstudio.core.statistics import extremes
from dipstudio.ops.morphology.distance import distance_transform
from dipstudio.ops.segmentation.edge_responses import Smoothing, rounding_noise, steepness
from dipstudio.ops.segmentation.priority_flood import from_markers, from_minima

_GRADIENT_LEVELS = 1023
_STEPS_IN_A_PIXEL = 16


@operation(
    Family.SEGMENTATION,
    Takes.GRAY,
    keywords="separate split touching objects basins markers flooding",
    draft=False,
)
def watershed(
    image: Image,
    markers: Annotated[list[tuple[int, int]] | None, PointList(0)] = None,
    relief: Literal["auto", "distance", "gradient", "intensity"] = "auto",
    depth: Annotated[float, Number(0, 1, (0, 0.5))] = 0.1,
    sigma: Annotated[Smoothing, When("relief", "auto", "gradient")] = 2.0,
    lines: bool = False,
    connectivity: Connectivity = 8,
) -> Finished:
    """Flood the picture as a landscape, and give each basin its own number.

        the water rises from the markers, and basins meet along the ridges

    Use it on a binary image to part touching objects at their necks, and on a photograph to find
    regions bounded by edges. Without markers, every hollow that is deep enough starts a basin.

    Args:
        markers: One pixel in each region, numbered in this order. On a photograph mark the
            background too; in a binary image an object without a marker is left out.
        relief: What is flooded: the objects, deepest where the distance from the background is
            largest; the gradient; or the levels. Auto is distance if binary, else gradient.
        depth: Without markers, a basin no deeper than this joins its neighbor. It is a share of
            the object's radius (and at least a pixel), or of the relief's height.
        lines: Leave a line of background between the basins.
    """
    if relief == "auto":
        relief = "distance" if image.is_binary else "gradient"
    if relief == "distance":
        inside = foreground(image).pixels != 0
        heights, overflows = _sunken_objects(foreground(image).select(None), depth)
    else:
        inside = np.isfinite(image.pixels)
        heights = _slopes(image, sigma) if relief == "gradient" else _levels(image)
        top = int(heights.max())
        overflows = np.arange(top + 1) + int(depth * (top - int(heights.min())))
    if image.selection is not None:
        inside &= image.selection
    if markers:
        check_inside(image, markers, "marker")
        seeds = np.zeros(image.shape, LABEL_TYPE)
        seeds[tuple(np.transpose(markers)[::-1])] = np.arange(1, len(markers) + 1)
        count = np.count_nonzero(seeds[inside])
        numbers = from_markers(heights, inside, seeds, connectivity)
    else:
        numbers = from_minima(heights, inside, overflows, connectivity)
        count = numbers.max()
    report = Report(
        {"count": int(count)},
        images={"relief": Image(heights, max(int(heights.max()).bit_length(), 2))},
        marks=[Marks("Markers", "points", np.array(markers))] if markers else [],
    )
    return Finished(image, Image.labels(_parted(numbers) if lines else numbers), report=report)


def _sunken_objects(binary: Image, depth: float) -> tuple[Array, Array]:
    """The distance transform upside down, and up to which level a basin at each one is shallow."""
    distances = distance_transform(binary)
    largest = max(extremes(distances)[1], 1)
    gain = min(_STEPS_IN_A_PIXEL, 65535 / largest)
    top = int(largest * gain)
    heights = mapped(lambda block: to_levels(top - block * gain, 16), distances.pixels)
    bottoms = np.arange(top + 1)
    return heights, bottoms + np.maximum(depth * (top - bottoms), gain).astype(int)


def _slopes(image: Image, sigma: float) -> Array:
    sizes = steepness().after_smoothing(sigma).plan(image, "replicate").render()
    gain = _GRADIENT_LEVELS / max(extremes(sizes)[1], _GRADIENT_LEVELS * rounding_noise(image))
    return mapped(lambda block: to_levels(block * gain, 16), sizes.pixels)


def _levels(image: Image) -> Array:
    return at_depth(image, 16, rescale=image.is_float).pixels.astype(np.uint16, copy=False)


def _parted(numbers: Array) -> Array:
    """Background in place of each pixel that touches a basin with a lower number."""
    others = np.where(numbers > 0, numbers, np.inf)
    return numbers * (cv2.erode(others, np.ones((3, 3), np.uint8)) == numbers)
