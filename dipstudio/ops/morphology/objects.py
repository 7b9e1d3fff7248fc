"""Operations on sets, applied to each object of a label image alone."""

from collections.abc import Callable, Iterator

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.explanation import Block, Working
from dipstudio.core.image import LABEL_TYPE, Image
from dipstudio.core.plans import Finished, Plan
from dipstudio.core.progress import checkpoint
from dipstudio.core.statistics import extremes

# The plan for one object, given as a binary image, and the box of the picture that this covers.
OfObject = Callable[[Image, Box], Plan]


class EditedLabels(Finished):
    """Labels that kept their numbers."""

    edits_labels = True


def indexed(labels: Image) -> tuple[Array, Array]:
    """Each pixel's place in a table of reasonable length, and that table's labels, 0 first."""
    low, high = extremes(labels)
    if low >= 0 and high <= labels.pixels.size:
        return labels.pixels, np.arange(int(high) + 1)
    names = np.unique(labels.pixels[labels.pixels != 0])
    places = np.where(labels.pixels != 0, np.searchsorted(names, labels.pixels) + 1, 0)
    return places, np.append(0, names)


def _alone(labels: Image, name: int, area: Box) -> Image:
    part = labels.part(area)
    return Image.binary(part.pixels == name).replace(selection=part.selection)


def objects_of(labels: Image, reach: int | None) -> Iterator[tuple[int, Box, Image]]:
    """Each object's label, its box grown by a reach (None for all), and its mask in that box."""
    from scipy.ndimage import find_objects

    places, names = indexed(labels)
    margin = Margin.radius(max(labels.shape) if reach is None else reach)
    for name, found in zip(names[1:].tolist(), find_objects(places), strict=False):
        if found:
            checkpoint()
            rows, columns = found
            box = Box(
                columns.start, rows.start, columns.stop - columns.start, rows.stop - rows.start
            )
            area = box.grown(margin).overlap(labels.box)
            yield name, area, _alone(labels, name, area)


def by_object(labels: Image, plan_for: OfObject, reach: int | None = 1) -> EditedLabels:
    """Each object after an operation that looks no further from it than `reach`.

    A pixel that several objects gain goes to the nearest, and of equals to the lowest number.
    """
    result = np.zeros(labels.shape, LABEL_TYPE)
    nearest = np.full(labels.shape, np.inf, np.float32)
    for name, area, alone in objects_of(labels, reach):
        found = plan_for(alone, area).block(alone.box) > 0
        distances: Array | int = 0
        if (found > alone.pixels).any():
            distances = cv2.distanceTransform(alone.pixels ^ 1, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
        won = found & (distances < nearest[area.slices])
        np.copyto(nearest[area.slices], distances, where=won)
        result[area.slices][won] = name

    def working(x: int, y: int) -> Working:
        name = int(result[y, x] or labels.pixels[y, x])
        return Working(object_working(labels, name, plan_for, x, y), result[y, x])

    return EditedLabels(labels, Image.labels(result), working=working)


def object_working(labels: Image, name: int, plan_for: OfObject, x: int, y: int) -> list[Block]:
    """What happens at a pixel to one object."""
    if not name:
        return ["The pixel is background, and no object gains it."]
    found = plan_for(_alone(labels, name, labels.box), labels.box).explain(x, y)
    return [
        f"Object {name} is taken alone, as 1 on a ground of 0.",
        *(found.blocks if found else ()),
    ]
