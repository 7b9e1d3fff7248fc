"""What shows itself in a notebook. These imports run against the layers, so they wait till then."""

from typing import Any


class ShownAsHtml:
    def _repr_html_(self) -> str:
        from dipstudio.solutions.explanations import as_html

        return as_html(self)


class ShownAsPicture:
    """A notebook prefers the HTML, which only a small matrix has."""

    __slots__ = ()

    def _repr_png_(self: Any) -> bytes:
        from dipstudio.solutions.explanations import as_png

        return as_png(self)

    def _repr_html_(self: Any) -> str | None:
        from dipstudio.solutions.explanations import as_numbers

        return as_numbers(self)


def as_text(explanation: Any) -> str:
    from dipstudio.solutions.explanations import written

    return written(explanation)
