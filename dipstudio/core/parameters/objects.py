"""The kinds of parameter that describe the objects to be found."""

from dataclasses import dataclass

from dipstudio.core.parameters.numbers import Length


@dataclass(frozen=True)
class ObjectSize(Length):
    """The width of the objects that are looked for. What is found is outlined on the picture."""
