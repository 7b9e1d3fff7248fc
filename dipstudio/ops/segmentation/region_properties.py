"""The table of regions, and choosing regions by it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.errors import ParameterError
from dipstudio.core.explanation import Formula, Working, number
from dipstudio.core.image import LABEL_TYPE, Image
from dipstudio.core.levels import luma, without_labels
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Connectivity, Kind, LevelValue, Number, OtherImage, When
from dipstudio.core.plans import Finished
from dipstudio.core.report import Marks, Report, Table
from dipstudio.core.runner import Takes
from dipstudio.core.spacing import Spacing
from dipstudio.ops.geometry.calibration import InOwnUnits, Scale, Unit, measuring_spacing
from dipstudio.ops.segmentation.components import renamed
from dipstudio.ops.segmentation.moments import Columns, intensities, shapes

Intensity = Annotated[
    Image | None, OtherImage(help="The picture whose brightness is measured under each region.")
]
Measure = Literal[
    "area", "perimeter", "diameter", "major_axis", "minor_axis", "orientation", "eccentricity",
    "circularity", "holes", "centroid_x", "centroid_y", "box_width", "box_height", "mean_intensity",
]  # fmt: skip

_POWERS = {"area": 2, "perimeter": 1, "diameter": 1, "major_axis": 1, "minor_axis": 1}
_SLIDERS = {"eccentricity": (0, 1), "circularity": (0, 1), "holes": (0, 10)}


@dataclass(frozen=True)
class _Limit(Number):
    """A bound on a measure; a level where that is the image's own intensity."""

    def resolved_with(self, values: Mapping[str, Any]) -> Kind:
        own_levels = values.get("measure") == "mean_intensity" and values.get("other") is None
        if own_levels:
            return LevelValue(help=self.help)
        return replace(self, slider=_SLIDERS.get(values.get("measure", ""), self.slider))


@operation(
    Family.SEGMENTATION,
    Takes.LABELS_TOO,
    keywords="count objects analyze particles properties area perimeter centroid table",
    draft=False,
)
def measure_regions(
    image: Image,
    other: Intensity = None,
    scale: Scale = 1.0,
    unit: Unit = "px",
    connectivity: Connectivity = 8,
    calibrated: InOwnUnits = False,
) -> Report:
    """Count the objects of a binary or label image, and measure each.

        circularity = 4π·area / perimeter², at most 1

    The perimeter is the length of the chain code through the centers of the boundary pixels, around
    holes too: 1 for a straight step and √2 for a diagonal one. The axes are those of the ellipse
    with the same second moments, the orientation is the major axis's angle, and the diameter that
    of a disk of the same area. Centroid and box stay in pixels; other sizes follow the scale.

    In any other image the non-zero pixels make the objects, and give their own intensity.
    """
    spacing = measuring_spacing(image, scale, unit, calibrated)
    numbers, columns = _measures(image, other, spacing, connectivity)
    unit = spacing.unit
    labels, areas = columns["label"], columns["area"]
    values = {
        "count": len(labels),
        "total_area": areas.sum().item(),
        "mean_area": float(areas.mean()) if len(labels) else None,
        "unit": unit,
    }
    if image.is_labels:
        numbers = renamed(numbers, np.append(0, labels).astype(LABEL_TYPE))
    centroids = np.column_stack([columns["centroid_x"], columns["centroid_y"]])
    units = {name: unit + "²" * (power == 2) for name, power in _POWERS.items()}
    advice = "Every non-zero pixel counts as part of an object. To find objects, threshold first."
    return Report(
        values,
        {"regions": Table(columns, None if unit == "px" else units)},
        images={"labels": Image.labels(numbers)},
        marks=[Marks("Centroids", "points", centroids)],
        notes=[] if image.is_binary or image.is_labels else [advice],
    )


@operation(
    Family.SEGMENTATION,
    Takes.LABELS_TOO,
    keywords="keep select objects particles by size area shape",
    draft=False,
)
def filter_regions(
    image: Image,
    measure: Measure = "area",
    low: Annotated[float | None, _Limit(slider=(0, 1000))] = None,
    high: Annotated[float | None, _Limit(slider=(0, 10000))] = None,
    other: Annotated[Intensity, When("measure", "mean_intensity")] = None,
    scale: Annotated[Scale, When("measure", *_POWERS)] = 1.0,
    connectivity: Connectivity = 8,
    calibrated: Annotated[InOwnUnits, When("measure", *_POWERS)] = False,
) -> Finished:
    """Keep the objects whose measure lies in a range, and erase the others.

        keep if low ≤ measure ≤ high

    Use it to drop specks and clumps before counting, or to keep the round objects alone. The
    measures are those of the region table. Labels keep their numbers; any other image turns binary.

    Args:
        measure: The column of the region table that decides.
        low: The least value that is kept; by default there is no limit.
        high: The greatest value that is kept; by default there is no limit.
    """
    least, most = -np.inf if low is None else low, np.inf if high is None else high
    if least > most:
        raise ParameterError(f"low ({number(least)}) must not lie above high ({number(most)})")
    other = other if measure == "mean_intensity" else None
    spacing = measuring_spacing(image, scale, "px", calibrated)
    numbers, columns = _measures(image, other, spacing, connectivity)
    if measure not in columns:
        raise ParameterError("to filter by intensity, give the picture to measure as other")
    kept = (columns[measure] >= least) & (columns[measure] <= most)
    if image.is_labels:
        result = Image.labels(
            renamed(numbers, np.append(0, columns["label"] * kept).astype(LABEL_TYPE))
        )
    else:
        result = Image.binary(renamed(numbers, np.append(False, kept)))

    def working(x: int, y: int) -> Working:
        if (row := numbers[y, x] - 1) < 0:
            return Working(["The pixel is background."], 0)
        name, value = columns["label"][row], columns[measure][row]
        stays = least <= value <= most
        test = f"{number(least)} ≤ {number(value)} ≤ {number(most)}".replace("inf", "∞")
        words = f"Object {name} is {'kept' if stays else 'erased'} for its {measure}:"
        line = Formula(f"{test} is {'true' if stays else 'false'}")
        return Working([words.replace("_", " "), line], stays * (name if image.is_labels else 1))

    report = Report({"kept": int(kept.sum()), "erased": int((~kept).sum())})
    return Finished(image, result, working=working, report=report)


def _measures(
    image: Image, other: Image | None, spacing: Spacing, connectivity: int
) -> tuple[Array, Columns]:
    if other is not None and other.shape != image.shape:
        raise ParameterError(
            f"the other image is {other.width} × {other.height}, "
            f"and this one {image.width} × {image.height}"
        )
    numbers, columns = shapes(image, connectivity)
    if (scale := spacing.x if spacing.is_square else (spacing.x * spacing.y) ** 0.5) != 1:
        columns |= {name: columns[name] * scale**power for name, power in _POWERS.items()}
    if other is None and not (image.is_binary or image.is_labels):
        other = image
    if other is not None:
        columns |= intensities(numbers, len(columns["label"]), luma(without_labels(other)))
    return numbers, columns
