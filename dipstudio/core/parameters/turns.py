"""The kind of parameter that says in how many directions an element is tried."""

from typing import Any

from dipstudio.core.parameters.base import Choice


class Turns(Choice):
    """A number of turns. True stands for the four quarter turns, false for the element alone."""

    def parse(self, value: Any) -> Any:
        return super().parse({"true": 4, "false": 1}.get(str(value).lower(), value))
