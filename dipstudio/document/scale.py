"""How large a pixel is in the world."""

from __future__ import annotations

import math
from typing import Any, NamedTuple


class Scale(NamedTuple):
    size: float
    unit: str

    @property
    def parameters(self) -> dict[str, Any]:
        """As the measuring operations take it."""
        return {"scale": self.size, "unit": self.unit}

    def magnified(self, across: float, down: float) -> Scale:
        """The scale after a resize. One number cannot describe pixels that are no longer square."""
        if self == PIXELS or not math.isclose(across, down, rel_tol=0.02):
            return PIXELS
        return Scale(self.size / math.sqrt(across * down), self.unit)


PIXELS = Scale(1.0, "px")
