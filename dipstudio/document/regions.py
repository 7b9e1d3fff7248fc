"""A named region of the canvas: an area, a line, an angle or points."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.errors import Error
from dipstudio.core.parameters.numbers import reals
from dipstudio.core.spacing import Spacing
from dipstudio.core.stack import Axes, Position
from dipstudio.core.transforms import IDENTITY, carried, is_identity
from dipstudio.document.selection import Selection
from dipstudio.document.step import new_id
from dipstudio.formats.json_text import checked
from dipstudio.formats.project_index import numbered
from dipstudio.formats.roi import RegionShape, Roi

Points = tuple[tuple[float, float], ...]

_FIELDS: dict[str, Any] = {
    "name": str,
    "shape": str,
    "selection": int,
    "points": list,
    "plane": dict,
}


@dataclass(frozen=True)
class Region:
    """An area has a `selection`, and the others have `points`; whole numbers are pixel centers.

    `plane` ties it to places along a stack's axes. `drawn` is the region as it was made, and the
    matrix by which it has followed its content since, so that roundings do not add up.
    """

    name: str
    shape: RegionShape
    selection: Selection | None = None
    points: Points = ()
    plane: tuple[tuple[str, int], ...] = ()
    id: str = field(default_factory=new_id)
    drawn: tuple[Region, Array] | None = field(default=None, compare=False, repr=False)

    @classmethod
    def of_roi(cls, roi: Roi) -> Region | None:
        """None for an area without a pixel."""
        plane = tuple(roi.plane.items())
        if roi.mask is None:
            return cls(roi.name, roi.shape, None, points_of(roi.points), plane)
        selection = Selection.of(roi.mask, *roi.points[0].tolist())
        return cls(roi.name, "area", selection, (), plane) if selection else None

    def as_roi(self) -> Roi | None:
        """None for an area of which no pixel is covered by half."""
        if self.selection is None:
            return Roi(self.name, self.shape, np.array(self.points), None, dict(self.plane))
        box = self.selection.box
        if (hard := Selection.of(self.selection.mask(box), box.x, box.y)) is None:
            return None
        corner = np.array([hard.box[:2]])
        return Roi(self.name, "area", corner, hard.mask(hard.box), dict(self.plane))

    def to_json(self, number: Callable[[Selection], int]) -> dict[str, Any]:
        data: dict[str, Any] = {"name": self.name, "shape": self.shape}
        if self.selection:
            data["selection"] = number(self.selection)
        else:
            data["points"] = [list(point) for point in self.points]
        return data | {"plane": dict(self.plane)} if self.plane else data

    @classmethod
    def from_json(cls, data: Any, selections: list[Selection]) -> Region:
        fields = checked(data, "a region", _FIELDS, "name", "shape")
        name, shape = fields["name"], fields["shape"]
        plane = checked(fields.get("plane", {}), "a region's plane", dict.fromkeys("tzc", int))
        if not all(0 <= at < 2**31 - 1 for at in plane.values()):
            raise Error("a region's plane is counted from 0")
        if shape == "area":
            selection = numbered(selections, fields.get("selection"), "selection")
            return cls(name, shape, selection, (), tuple(plane.items()))
        points = [reals(point) for point in fields.get("points", [])]
        fits = {"points": len(points) > 0, "line": len(points) > 1, "angle": len(points) == 3}
        if not fits.get(shape) or any(len(point) != 2 for point in points):
            raise Error("a region is an area, or a line, an angle or points with their [x, y]")
        return cls(name, shape, None, points_of(points), tuple(plane.items()))

    def position(self, axes: Axes, in_view: Position) -> Position:
        """Its own slice and frame, where it has such, in the channel in view."""
        own = {axis: at for axis, at in self.plane if axis != "c"}
        return axes.nearest(in_view._replace(**own))

    def followed(self, matrix: Array, canvas: Box) -> Region:
        first, before = self.drawn or (self, IDENTITY)
        whole = matrix @ before
        if first.selection is None:
            moved = points_of(carried(whole, np.array(first.points)))
            return replace(self, points=moved, drawn=(first, whole))
        # What a crop cuts off is kept, as a wider one may bring it back.
        within = (
            canvas if whole[2, :2].any() else canvas.grown(Margin.radius(2 * max(canvas.shape)))
        )
        selection = first.selection.transformed(whole, within)
        return replace(self, selection=selection, drawn=(first, whole))


def points_of(points: Iterable[Iterable[float]]) -> Points:
    rows = np.nan_to_num(np.array(points, np.float64)).clip(-(2**24), 2**24).round(6) + 0.0
    return tuple((x, y) for x, y in rows.tolist())


def followed(regions: tuple[Region, ...], matrix: Array | None, canvas: Box) -> tuple[Region, ...]:
    """The regions on the same content of a new canvas. Without a matrix they stay."""
    if not regions or matrix is None or is_identity(matrix):
        return regions
    return tuple(region.followed(matrix, canvas) for region in regions)


def angle_of(points: Iterable[Iterable[float]], spacing: Spacing) -> float:
    """In degrees: at the middle one of three points, or of a line counter-clockwise from x."""
    places = [complex(x * spacing.x, -y * spacing.y) for x, y in points]
    if len(places) == 2:
        turn = places[1] - places[0]
        return math.degrees(math.atan2(turn.imag + 0.0, turn.real))
    turn = (places[0] - places[1]) * (places[2] - places[1]).conjugate()
    return abs(math.degrees(math.atan2(turn.imag, turn.real))) if turn else math.nan
