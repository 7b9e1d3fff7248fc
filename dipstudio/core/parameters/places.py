"""Kinds of parameter that are places on the picture, set on the canvas."""

from dataclasses import dataclass
from typing import Any

from dipstudio.core.errors import Error, ParameterError
from dipstudio.core.image import Image
from dipstudio.core.parameters.base import Kind
from dipstudio.core.parameters.numbers import reals
from dipstudio.core.regions import Box


def pairs(value: Any) -> list[tuple[float, float]]:
    """Pairs of numbers, from nested lists, one pair, or text such as "1,0; 3,4"."""
    nested = not isinstance(value, str) and hasattr(value, "__len__") and len(value)
    if nested and not isinstance(value, dict) and all(hasattr(item, "__len__") for item in value):
        rows = [reals(item) for item in value]
    else:
        flat = reals(value)
        rows = [flat[i : i + 2] for i in range(0, len(flat), 2)]
    if any(len(row) != 2 for row in rows):
        raise Error("must be pairs of numbers")
    return [(a, b) for a, b in rows]


def check_inside(image: Image, points: list[tuple[int, int]], what: str) -> None:
    for x, y in points:
        if not image.box.holds(x, y):
            raise ParameterError(
                f"{what} ({x}, {y}) lies outside the {image.width} × {image.height} image"
            )


@dataclass(frozen=True)
class PointList(Kind):
    """Pixels (x, y), clicked, dragged and removed on the canvas."""

    fewest: int = 1

    def parse(self, value: Any) -> Any:
        points = pairs(value)
        if any(x != int(x) or y != int(y) for x, y in points):
            raise Error("must be whole pixels")
        if len(points) < self.fewest:
            raise Error(f"must hold at least {self.fewest} point{'s' * (self.fewest > 1)}")
        return [(int(x), int(y)) for x, y in points]

    def describe(self) -> str:
        return "points (x, y)"

    def reduced(self, value: Any, factor: int) -> Any:
        return [(x // factor, y // factor) for x, y in value]


@dataclass(frozen=True)
class OnePoint(Kind):
    """One pixel (x, y)."""

    def parse(self, value: Any) -> Any:
        points = PointList().parse(value)
        if len(points) != 1:
            raise Error(f"must be one point (x, y), not {len(points)}")
        return points[0]

    def describe(self) -> str:
        return "a point (x, y)"

    def reduced(self, value: Any, factor: int) -> Any:
        return value[0] // factor, value[1] // factor


@dataclass(frozen=True)
class Rectangle(Kind):
    """A box, dragged on the canvas."""

    def parse(self, value: Any) -> Box:
        numbers = reals(value)
        if len(numbers) != 4 or any(n != int(n) for n in numbers) or min(numbers[2:]) < 1:
            raise Error(f"must be {self.describe()}, not {value!r}")
        return Box(*map(int, numbers))

    def describe(self) -> str:
        return "x, y, width and height in whole pixels"

    def reduced(self, value: Box, factor: int) -> Box:
        x, y, width, height = (side // factor for side in value)
        return Box(x, y, max(width, 1), max(height, 1))
