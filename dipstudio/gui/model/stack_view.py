"""How a stack is being looked at."""

from dataclasses import dataclass

from dipstudio.core.stack import Position
from dipstudio.document.picture import Layer
from dipstudio.document.step_cache import Result


@dataclass(frozen=True)
class StackView:
    """The plane in view, and whether the channels that are not `hidden` show along with it."""

    position: Position = Position()
    composite: bool = True
    hidden: frozenset[int] = frozenset()

    def companions(self, layer: Layer) -> list[Result]:
        """The other channels that show."""
        result = layer.result
        if result.planes is None or not self.composite:
            return []
        others = result.planes.channels_at(result.position)
        return [
            each for c, each in enumerate(others) if each is not result and c not in self.hidden
        ]
