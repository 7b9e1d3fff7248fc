"""What shows itself in a notebook. These imports run against the layers, so they wait till then."""

from typing import Any


class ShownAsHtml:
    def _repr_html_(self) -> str:
        from dipstudio.solutions.explanations import as_html

        return as_html(self)


def as_text(explanation: Any) -> str:
    from dipstudio.solutions.explanations import written

    return written(explanation)
