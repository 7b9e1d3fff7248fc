"""The kinds of parameter for distances, between colors and in the world."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dipstudio.core.parameters.base import Flag, Kind
from dipstudio.core.parameters.numbers import LevelAmount, Number
from dipstudio.core.parameters.places import Rectangle


@dataclass(frozen=True)
class ColorDistance(LevelAmount):
    """So many levels; standard deviations while the parameter `metric` is Mahalanobis."""

    def resolved_with(self, values: Mapping[str, Any]) -> Kind:
        if values.get("metric") == "mahalanobis":
            return Number(0, slider=(0, 10), unit="σ", help=self.help)
        return self


@dataclass(frozen=True)
class ColorPatch(Rectangle):
    """A box whose pixels stand for a color. It is dragged where that color is sampled."""


@dataclass(frozen=True)
class Calibrated(Flag):
    """Whether to measure in the image's own pixel size."""
