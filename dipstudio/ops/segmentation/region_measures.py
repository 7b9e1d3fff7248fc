"""The columns of the table of regions, of which only those that are wanted are worked out."""

import typing
from collections.abc import Collection
from typing import Annotated, Literal

from dipstudio.core.box import Array
from dipstudio.core.errors import ParameterError
from dipstudio.core.image import Image
from dipstudio.core.levels import luma, without_labels
from dipstudio.core.parameters import OtherImage
from dipstudio.core.spacing import Spacing
from dipstudio.ops.segmentation.calipers import HULL_MEASURES, hull_measures
from dipstudio.ops.segmentation.crofton import crofton_perimeters
from dipstudio.ops.segmentation.moments import Columns, circularity, intensities, medians, shapes

Intensity = Annotated[
    Image | None, OtherImage(help="The picture whose brightness is measured under each region.")
]
Measure = Literal[
    "area", "perimeter", "centroid_x", "centroid_y", "box_x", "box_y", "box_width", "box_height",
    "diameter", "major_axis", "minor_axis", "orientation", "eccentricity", "circularity", "holes",
    "mean_intensity", "std_intensity", "minimum_intensity", "maximum_intensity", "feret_max",
    "feret_min", "solidity", "median_intensity", "integrated_intensity", "crofton_perimeter",
    "crofton_circularity",
]  # fmt: skip
MEASURES: tuple[str, ...] = typing.get_args(Measure)
INTENSITIES = tuple(name for name in MEASURES if name.endswith("_intensity"))
LENGTHS = (
    "perimeter", "diameter", "major_axis", "minor_axis", "feret_max", "feret_min",
    "crofton_perimeter",
)  # fmt: skip
# Where pixels are oblong, their size decides shapes too.
CALIBRATED = ("area", *LENGTHS, "orientation", "eccentricity", "circularity", "crofton_circularity")


def measures(
    image: Image,
    other: Image | None,
    spacing: Spacing,
    connectivity: int,
    wanted: Collection[str] | None = None,
) -> tuple[Array, Columns]:
    """The regions numbered 1..n, and at least the wanted columns; by default all that there are."""
    if other is not None and other.shape != image.shape:
        raise ParameterError(
            f"the other image is {other.width} × {other.height}, "
            f"and this one {image.width} × {image.height}"
        )
    if other is None and not (image.is_binary or image.is_labels):
        other = image
    names = set(MEASURES if wanted is None else wanted)
    if other is None and wanted is not None and names.intersection(INTENSITIES):
        raise ParameterError("for an intensity, give the picture to measure as other")
    numbers, columns = shapes(image, connectivity, spacing)
    count = len(columns["label"])
    if names.intersection(HULL_MEASURES):
        columns |= hull_measures(numbers, columns, spacing)
    if names.intersection(("crofton_perimeter", "crofton_circularity")):
        columns["crofton_perimeter"] = perimeters = crofton_perimeters(numbers, count, spacing)
        columns["crofton_circularity"] = circularity(columns["area"], perimeters)
    if other is not None and names.intersection(INTENSITIES):
        gray = luma(without_labels(other))
        columns |= intensities(numbers, count, gray)
        if "median_intensity" in names:
            columns["median_intensity"] = medians(numbers, count, gray)
    return numbers, {name: columns[name] for name in ("label", *MEASURES) if name in columns}


def units_of(spacing: Spacing) -> dict[str, str]:
    """The unit of each column that has one; none for pixels."""
    unit = spacing.unit
    return {} if unit == "px" else {"area": f"{unit}²"} | dict.fromkeys(LENGTHS, unit)
