"""From color to gray or to single channels, and back."""

import cv2

from dipstudio.core import levels
from dipstudio.core.explanation import Formula, Working, number, numbers, term
from dipstudio.core.image import Image
from dipstudio.core.operation import Family, operation
from dipstudio.core.plans import Pixelwise
from dipstudio.core.regions import Array


@operation(Family.COLOR, keywords="grayscale grey luma monochrome", confined=False)
def to_gray(image: Image) -> Pixelwise:
    """Replace each color by its luma, the gray that looks as bright.

        Y = 0.299·R + 0.587·G + 0.114·B

    Use it before operations that are meant for gray pictures. The weights are those of BT.601.
    """

    def compute(block: Array) -> Array:
        return levels.luma(Image.adopt(block, image.bits)).pixels

    def working(pixel: Array) -> Working:
        if not image.is_color:
            return Working(["The pixel is gray already."], pixel)
        red, green, blue = map(term, pixel)
        value = pixel @ (0.299, 0.587, 0.114)
        line = f"Y = 0.299·{red} + 0.587·{green} + 0.114·{blue} = {number(value)}"
        return Working([Formula(line)], value)

    return Pixelwise(image, compute, color=False, working=working)


@operation(Family.COLOR, title="To RGB", keywords="color mode", confined=False)
def to_rgb(image: Image) -> Pixelwise:
    """Give a gray picture three equal channels.

        R = G = B = r

    Use it before painting in color, or before an operation that needs color.
    """

    def compute(block: Array) -> Array:
        return block if image.is_color else cv2.merge([block] * 3)

    def working(pixel: Array) -> Working:
        color = pixel if image.is_color else pixel.repeat(3)
        return Working([Formula(f"(R, G, B) = {numbers(color)}")], color)

    return Pixelwise(image, compute, color=True, working=working)
