"""How large a pixel is in the world."""

from typing import Any, NamedTuple


class Scale(NamedTuple):
    size: float
    unit: str

    @property
    def parameters(self) -> dict[str, Any]:
        """As the measuring operations take it."""
        return {"scale": self.size, "unit": self.unit}


PIXELS = Scale(1.0, "px")
