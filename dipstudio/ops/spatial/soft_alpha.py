"""A blur that softens the alpha too."""

from collections.abc import Callable

from dipstudio.core.box import Array, Box
from dipstudio.core.explanation import Explanation, Heading
from dipstudio.core.image import Image
from dipstudio.core.plans import Plan


def blurred(image: Image, alpha: str, blur: Callable[[Image], Plan]) -> Plan:
    """A blur's plan for an image; if `alpha` is "blur", with the same blur of its alpha."""
    colors = blur(image)
    if alpha == "keep" or image.alpha is None:
        return colors
    return _SoftAlpha(colors, blur(Image.adopt(image.alpha, image.bits)))


class _SoftAlpha(Plan):
    """The colors are weighted by opacity already, so this equals a blur of premultiplied ones."""

    def __init__(self, colors: Plan, opacity: Plan) -> None:
        super().__init__(colors.source, colors.layout, colors.report)
        self._colors, self._opacity = colors, opacity
        self.least_rows = colors.least_rows

    def pieces(self, box: Box) -> list[Box]:
        return self._colors.pieces(box)

    def fill(self, box: Box, out: Array) -> None:
        self._colors.fill(box, out)

    def alpha(self, box: Box) -> Array:
        return self._opacity.render(box).pixels.clip(0, self.source.peak)

    def explain(self, x: int, y: int) -> Explanation | None:
        colors, opacity = self._colors.explain(x, y), self._opacity.explain(x, y)
        if colors is None or opacity is None:
            return colors
        return Explanation([*colors.blocks, Heading("Alpha"), *opacity.blocks], colors.value)
