"""Fewer levels, or another depth."""

from typing import Literal

from dipstudio.core.explanation import number, term
from dipstudio.core.image import Image, peak_for
from dipstudio.core.operation import Family, operation
from dipstudio.core.plans import Pointwise
from dipstudio.core.statistics import span

Bits = Literal[1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, "float"]


@operation(Family.POINT, keywords="bits type mode 8-bit 16-bit float", confined=False)
def convert_depth(image: Image, bits: Bits | None = 8, rescale: bool = True) -> Pointwise:
    """Store the picture with another number of bits, or as float.

        s = r·P' / P, where P' is the new peak (1 for float)

    Use it to make room before a chain of operations, or to fit a result to a file format.

    Args:
        bits: The new depth. No number at all also means float.
        rescale: Carry black and white to the new range. If off, the values are kept and clipped.
    """
    depth = None if bits == "float" else bits
    if not rescale or depth == image.bits:
        return Pointwise(image, lambda r: r, number, bits=depth)
    low, high = span(image)
    peak = peak_for(depth)

    def formula(r: float) -> str:
        level = f"({number(r)} − {term(low)})" if low else number(r)
        return f"{level}·{peak} / {number(high - low)}"

    return Pointwise(image, lambda r: (r - low) * peak / (high - low), formula, bits=depth)
