"""The kinds of parameter that describe the objects to be found."""

from dipstudio.core.parameters.numbers import Length


class ObjectSize(Length):
    """The width of the objects that are looked for. What is found is outlined on the picture."""
