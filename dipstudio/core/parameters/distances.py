"""The kind of parameter that is a distance between colors."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dipstudio.core.parameters.base import Kind
from dipstudio.core.parameters.numbers import LevelAmount, Number


@dataclass(frozen=True)
class ColorDistance(LevelAmount):
    """So many levels; standard deviations while the parameter `metric` is Mahalanobis."""

    def beside(self, values: Mapping[str, Any]) -> Kind:
        if values.get("metric") == "mahalanobis":
            return Number(0, slider=(0, 10), unit="σ", help=self.help)
        return self
