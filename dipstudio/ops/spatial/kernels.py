"""Filtering by a kernel of weights."""

import math
from typing import Annotated

import numpy as np

from dipstudio.core.box import Array, Margin
from dipstudio.core.errors import ParameterError
from dipstudio.core.explanation import Block, Formula, Grid, Working, number, term
from dipstudio.core.image import Image
from dipstudio.core.neighborhood import Neighborhood
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Border, Channels, Flag, Kernel, Origin, Output
from dipstudio.ops.spatial.linear import LinearFilter

Normalize = Annotated[bool, Flag(help="Divide by the sum of the weights, to keep the brightness.")]

_MOST_TERMS = 25  # that a sum writes out


@operation(Family.SPATIAL, keywords="kernel mask custom linear filter", draft=False)
def correlate(
    image: Image,
    kernel: Kernel = "0 -1 0; -1 5 -1; 0 -1 0",
    origin: Origin = None,
    normalize: Normalize = False,
    border: Border = "replicate",
    output: Output = "clip",
    channels: Channels = "each",
) -> Neighborhood:
    """Lay the kernel on each window as it stands, and sum the products.

        g(x, y) = Σ w(s, t)·f(x + s, y + t)

    Use it for any linear filter whose mask is printed as it lies on the picture. A lone bright
    pixel becomes the kernel turned by 180°. This is OpenCV's filter2D and MATLAB's imfilter.
    """
    margin = Margin.around(kernel.shape, origin)
    return kernel_plan(image, kernel, margin, border, output, normalize)


@operation(Family.SPATIAL, keywords="kernel mask custom linear filter convolution", draft=False)
def convolve(
    image: Image,
    kernel: Kernel = "0 -1 0; -1 5 -1; 0 -1 0",
    origin: Origin = None,
    normalize: Normalize = False,
    border: Border = "replicate",
    output: Output = "clip",
    channels: Channels = "each",
) -> Neighborhood:
    """Turn the kernel by 180° about its origin, and sum its products with each window.

        g(x, y) = Σ w(s, t)·f(x − s, y − t)

    Use it for any linear filter. A lone bright pixel becomes a copy of the kernel.
    """
    margin = Margin.around(kernel.shape, origin).reflected()
    turned = kernel[::-1, ::-1].copy()
    return kernel_plan(image, turned, margin, border, output, normalize, "Turned kernel")


def kernel_plan(
    image: Image,
    kernel: Array,
    margin: Margin,
    border: str,
    output: str = "clip",
    normalize: bool = False,
    title: str = "Kernel",
) -> Neighborhood:
    """Correlation with a kernel. One that is a weighted mean weights by opacity as well."""
    if np.abs(kernel).max() > 1e100:
        raise ParameterError("the kernel has a weight past the limit of 1e100")
    total = math.fsum(kernel.flat)
    if normalize and abs(total) <= 1e-12 * np.abs(kernel).max():
        raise ParameterError("the weights sum to 0, so they cannot be divided by their sum")
    divisor = total if normalize else 1.0
    return Neighborhood(
        image,
        LinearFilter(kernel, margin.origin, divisor),
        margin,
        border,
        output=output,
        blur=math.isclose(total, divisor) and bool((kernel * divisor >= 0).all()),
        working=lambda window: products(window, kernel, margin, title, divisor),
    )


def products(
    window: Array, kernel: Array, margin: Margin, title: str = "Kernel", divisor: float = 1.0
) -> Working:
    """The working of a sum of products: the kernel, the products, their sum and its quotient."""
    cells = window * kernel + 0.0  # adding zero turns −0 into 0
    blocks: list[Block] = [Grid(title, kernel, margin.origin), Grid("Products", cells)]
    work = summed(cells[kernel != 0], divisor)
    return Working([*blocks, *work.blocks], work.value)


def summed(values: Array, divisor: float = 1.0, name: str = "Σ") -> Working:
    """The working of a sum, written out if it is short, and of its quotient."""
    total = math.fsum(values.flat)
    terms = f"{' + '.join(map(term, values.flat))} = " if 1 < values.size <= _MOST_TERMS else ""
    blocks = [Formula(f"{name} = {terms}{number(total)}")]
    if divisor != 1:
        blocks.append(Formula(f"{number(total)} / {term(divisor)} = {number(total / divisor)}"))
    return Working(blocks, total / divisor)
