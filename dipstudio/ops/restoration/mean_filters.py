"""Noise filters that take one kind of mean of each window."""

from collections.abc import Callable, Mapping
from typing import Annotated

import numpy as np

from dipstudio.core.box import Array, Margin
from dipstudio.core.errors import ParameterError
from dipstudio.core.explanation import Block, Formula, Grid, Working, number, term
from dipstudio.core.image import Image
from dipstudio.core.levels import look_up
from dipstudio.core.neighborhood import Neighborhood
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Border, Channels, Number, Whole, WindowSide, WindowSize
from dipstudio.core.statistics import span
from dipstudio.ops.morphology.min_max_filters import window_maximum, window_minimum
from dipstudio.ops.spatial.kernels import summed
from dipstudio.ops.spatial.linear import separable
from dipstudio.ops.spatial.rank_filters import ranked, sorted_values
from dipstudio.ops.spatial.sorting_networks import sum_of_ranks

# A running sum or an FFT would lose the small terms beside the large, so these sums are direct.
MeanSize = Annotated[int, WindowSide(high=255, help="The side of the square window.")]


@operation(Family.RESTORATION, keywords="denoise filter product")
def geometric_mean(
    image: Image, size: MeanSize = 3, border: Border = "replicate", channels: Channels = "each"
) -> Neighborhood:
    """Replace each pixel by the n-th root of the product of its window's n values.

        g = (Π f)^(1/n) = exp(Σ ln f / n)

    Use it against Gaussian noise: it smooths like the mean and loses less detail. One black pixel
    blackens its whole window. Negative values are first raised so that the least is 0.
    """
    count = size * size
    return _mean_of_terms(
        image, size, border, {"ln f": np.log}, lambda s: np.exp(s / count), f"exp({{}} / {count})"
    )


@operation(Family.RESTORATION, keywords="denoise filter salt")
def harmonic_mean(
    image: Image, size: MeanSize = 3, border: Border = "replicate", channels: Channels = "each"
) -> Neighborhood:
    """Replace each pixel by the reciprocal of the mean of its window's reciprocals.

        g = n / Σ (1 / f)

    Use it against salt noise and Gaussian noise. It makes pepper worse: one black pixel blackens
    its whole window. Negative values are first raised so that the least is 0.
    """
    count = size * size
    terms = {"1/f": np.reciprocal}
    return _mean_of_terms(image, size, border, terms, lambda s: count / s, f"{count} / {{}}")


@operation(Family.RESTORATION, keywords="denoise filter salt pepper q")
def contraharmonic_mean(
    image: Image,
    size: MeanSize = 3,
    order: Annotated[float, Number(-20, 20, (-5, 5))] = 1.5,
    border: Border = "replicate",
    channels: Channels = "each",
) -> Neighborhood:
    """Average each window with its values weighted by a power of themselves.

        g = Σ f^(Q + 1) / Σ f^Q

    Use it against pepper with a positive order, or against salt with a negative one; the wrong
    sign makes the noise worse. Negative values are first raised so that the least is 0.

    Args:
        order: Q. With 0 this is the plain mean, with −1 the harmonic mean.
    """
    low, high = span(image)
    unit = high - low if not 1e-6 < high - low < 1e6 else 1.0  # keeps the powers within float64
    base = "f" if unit == 1 else f"(f/{number(unit)})"
    terms = {
        f"{base}^{term(order + 1)}": lambda f: (f / unit) ** (order + 1),
        f"{base}^{term(order)}": lambda f: (f / unit) ** order,
    }

    def quotient(top: Array, bottom: Array) -> Array:
        return unit * np.fmax(top / bottom, 0)  # black gives 0/0 or ∞/∞, whose limit is 0

    formula = "{} / {}" if unit == 1 else f"{number(unit)}·{{}} / {{}}"
    return _mean_of_terms(image, size, border, terms, quotient, formula)


@operation(Family.RESTORATION, title="Midpoint filter", keywords="denoise uniform midrange")
def midpoint(
    image: Image, size: WindowSize = 3, border: Border = "replicate", channels: Channels = "each"
) -> Neighborhood:
    """Replace each pixel by the value halfway between the extremes of its window.

        g = (min f + max f) / 2

    Use it against uniform or Gaussian noise. It fails on salt and pepper.
    """
    square = np.ones((size, size), np.int8)

    def compute(block: Array) -> Array:
        real = np.float64 if image.is_float else np.float32
        return np.add(window_minimum(block, square), window_maximum(block, square), dtype=real) / 2

    def working(window: Array) -> Working:
        values = np.sort(window, axis=None)
        value = (values[0] + values[-1]) / 2
        line = Formula(f"({number(values[0])} + {term(values[-1])}) / 2 = {number(value)}")
        return Working([sorted_values(values, [0, values.size - 1]), line], value)

    return Neighborhood(image, compute, Margin.radius(size // 2), border, working=working)


@operation(Family.RESTORATION, title="Alpha-trimmed mean", keywords="denoise filter", draft=False)
def trimmed_mean(
    image: Image,
    size: Annotated[WindowSize, WindowSide(high=15, slider=(1, 15))] = 3,
    trim: Annotated[int | None, Whole(0, 112, (0, 24))] = None,
    border: Border = "replicate",
    channels: Channels = "each",
) -> Neighborhood:
    """Drop the lowest and the highest values of each window, and average the rest.

        g = Σ remaining f / (n − 2·trim)

    Use it where salt and pepper come on top of Gaussian noise. With nothing dropped it is the
    mean, and with all but one value dropped the median.

    Args:
        size: The side of the square window.
        trim: The values dropped at each end, the textbook's d/2. By default a quarter of all.
    """
    square, margin = np.ones((size, size), np.int8), Margin.radius(size // 2)
    trim = square.size // 4 if trim is None else trim
    if 2 * trim >= square.size:
        raise ParameterError(
            f"trim {trim} leaves none of {square.size} values: the most is {square.size // 2}"
        )
    ranks = range(trim, square.size - trim)
    return Neighborhood(
        image,
        lambda block: sum_of_ranks(block, square, margin, ranks) / len(ranks),
        margin,
        border,
        working=lambda window: ranked(window, square, margin, ranks, "median"),
    )


def _mean_of_terms(
    image: Image,
    size: int,
    border: str,
    terms: Mapping[str, Callable[[Array], Array]],
    combine: Callable[..., Array],
    formula: str,
) -> Neighborhood:
    """The plan that sums each of `terms` over the window, and combines the sums."""
    low = min(span(image)[0], 0)
    ones = np.ones(size)
    with np.errstate(all="ignore"):
        tables = [function(np.arange(image.peak + 1.0)) for function in terms.values()]

    def compute(block: Array) -> Array:
        if image.is_float:
            raised = block.astype(np.float64) - low
            values = (function(raised) for function in terms.values())
        else:
            values = (look_up(table, block) for table in tables)
        means = combine(*(separable(term_values, ones, ones) for term_values in values))
        return means + low if low else means

    def working(window: Array) -> Working:
        blocks: list[Block] = [Grid(f"f, raised by {number(-low)}", window - low)] if low else []
        sums = []
        for name, function in terms.items():
            values = function(window - low)
            work = summed(values, name=f"Σ {name}")
            blocks += Grid(name, values), *work.blocks
            sums.append(np.float64(work.value))
        value = combine(*sums) + low
        line = formula.format(*map(number, sums)) + (f" − {number(-low)}" if low else "")
        return Working([*blocks, Formula(f"g = {line} = {number(value)}")], value)

    return Neighborhood(image, compute, Margin.radius(size // 2), border, working=working)
