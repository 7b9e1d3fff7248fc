"""An `Expression` computed in one pass over a picture.

Each value in it keeps only the rows that are still needed, so nothing but the picture and the
result leaves the processor's cache. No pixel's value depends on the box that is asked for.
"""

import math

import numpy as np

from dipstudio.core import fused_loop
from dipstudio.core.box import Array, Box, Margin, continued, cut
from dipstudio.core.compiled import COMPILED_PIXELS, rows_of
from dipstudio.core.expressions import Expression
from dipstudio.core.fused_loop import TERM, VALUE, Rule
from dipstudio.core.image import Image
from dipstudio.core.levels import HALF
from dipstudio.core.progress import checkpoint

WIDEST = 401  # the side of a window, beyond which its rows no longer fit the cache
_STRETCH_BYTES = 8192  # of a row that are computed in one go
_LINE = 64  # bytes in a line of the cache
_WHOLE_IN_FLOAT32 = 1 << 24
_ROUNDED_IN_FLOAT32 = 1 << 20  # peak × divisor, up to which no quotient slips past a half
_WORTH_COMPILING = 24 * COMPILED_PIXELS  # samples × the side of the window


def is_worth_fusing(image: Image, margin: Margin) -> bool:
    """Whether there is enough to do for the loading of a compiled loop."""
    side = max(margin.shape)
    is_large = image.width * image.height >= COMPILED_PIXELS
    return side <= WIDEST and (is_large or image.pixels.size * side >= _WORTH_COMPILING)


class Fused:
    """Computes in float64, or in float32 where that gives the same levels.

    peak: the highest level of an integer result, which is rounded and clipped; None for float.
    rough: float32 is enough in any case.
    """

    def __init__(
        self, result: Expression, border: str, peak: int | None = None, rough: bool = False
    ) -> None:
        result, scale = result.unscaled()
        half = peak and _half_in_float32(result, scale, peak)
        self._real = np.dtype(np.float32 if rough or half else np.float64)
        self._finish = np.array([scale, (half or HALF) if peak else 0, peak or 0], self._real)
        self._border = border
        order = _in_order(result, {})
        margins = _margins(order)
        self._margin = Margin(*map(max, zip(*margins.values(), strict=True)))
        self._sources = [value for value in order if value.source is not None]
        reach = self._margin.left + self._margin.right
        self._stretch = max(_STRETCH_BYTES // (self._real.itemsize * result.channels), 4 * reach)
        self._lay_out(order, margins)

    def _lay_out(self, order: dict[Expression, int], margins: dict[Expression, Margin]) -> None:
        values, depths = np.zeros(len(order), VALUE), [1] * len(order)
        terms: list[tuple[int, int, int]] = []
        weights = []
        for index, (value, own) in enumerate((value, margins[value]) for value in order):
            first = len(terms)
            idle = [term._replace(weight=0) for term in value.terms[:1]] * (-len(value.terms) % 3)
            for of, dx, dy, weight in (*value.terms, *idle):
                rows_back = margins[of].bottom - own.bottom - dy
                depths[order[of]] = max(depths[order[of]], rows_back + 1)
                terms.append(
                    (order[of], rows_back, (margins[of].left - own.left + dx) * of.channels)
                )
                weights.append(weight)
            source, size = 0, 0
            if value.source is not None:
                source, size = self._sources.index(value), value.source.itemsize
            values[index] = (
                value.rule,
                first,
                len(terms),
                value.channels,
                *own,
                0,
                0,
                0,
                source,
                size,
            )
        line = _LINE // self._real.itemsize
        samples = (self._stretch + values["left"] + values["right"]) * values["channels"]
        values["stride"] = (-(-samples // line) | 1) * line  # odd, so that rows share no cache set
        values["depth"] = depths
        sizes = values["stride"] * depths
        values["start"], self._room = sizes.cumsum() - sizes, int(sizes.sum())
        with np.errstate(over="ignore"):
            constants = np.array([value.constant for value in order], self._real)
            self._program = values, constants, np.array(terms, TERM), np.array(weights, self._real)

    def fill(self, box: Box, out: Array) -> None:
        """Write a box of the result into an array."""
        if not out.flags.c_contiguous:
            out[...] = self.block(box, out.dtype)
            return
        arrays = [value.source for value in self._sources if value.source is not None]
        outer = box.grown(self._margin)
        if not all(array.flags.c_contiguous for array in arrays):
            pairs = zip(arrays, self._sources, strict=True)
            arrays = [cut(array, outer, self._border, value.constant) for array, value in pairs]
            box, outer = box.inside(outer), outer.inside(outer)
        rows = self._places(outer.y, outer.bottom, arrays[0].shape[0])
        columns = self._places(outer.x, outer.right, arrays[0].shape[1])
        sources = [rows_of(array).view(np.uint8) for array in arrays]
        memory = np.empty(self._room * self._real.itemsize + _LINE, np.uint8)
        work = memory[-memory.ctypes.data % _LINE :][: len(memory) - _LINE].view(self._real)
        state = (
            np.zeros(len(self._program[0]), np.int64),
            np.empty(len(self._program[2]), np.uint64),
        )
        inputs = *self._program, work, *state, (sources[0], sources[-1]), rows, columns
        outputs = self._finish, out.reshape(box.height, -1).view(np.uint8), out.itemsize
        width = -(-box.width // -(-box.width // self._stretch))
        for x in range(0, box.width, width):
            checkpoint()
            corner = x + self._margin.left, self._margin.top
            fused_loop.run(*inputs, (*corner, box.x + x, x, min(width, box.width - x)), *outputs)

    def block(self, box: Box, dtype: np.dtype | None = None) -> Array:
        """A box of the result; by default of the type in which it is computed."""
        is_color = self._program[0][-1]["channels"] == 3
        out = np.empty(box.shape + (3,) * int(is_color), dtype or self._real)
        self.fill(box, out)
        return out

    def _places(self, start: int, stop: int, length: int) -> Array:
        places = np.arange(start, stop)
        found = continued(places, length, self._border)
        return np.where(found == places, found, -1) if self._border == "zero" else found


def _in_order(value: Expression, order: dict[Expression, int]) -> dict[Expression, int]:
    """A number for each value that this one needs, and then for itself."""
    for term in value.terms:
        if term.of not in order:
            _in_order(term.of, order)
    order[value] = len(order)
    return order


def _margins(order: dict[Expression, int]) -> dict[Expression, Margin]:
    """How far around a pixel of the result each value is needed."""
    margins = dict.fromkeys(order, Margin())
    for value in reversed(order):
        left, top, right, bottom = margins[value]
        for of in {term.of for term in value.terms}:
            xs, ys = zip(
                *((dx, dy) for other, dx, dy, _ in value.terms if other is of), strict=True
            )
            needed = left - min(xs), top - min(ys), right + max(xs), bottom + max(ys)
            margins[of] = Margin(*map(max, margins[of], needed))
    return margins


def _half_in_float32(result: Expression, scale: float, peak: int) -> float | None:
    """What to add before a fraction is cut off, if float32 rounds each scaled result rightly."""
    if any(v.bound >= _WHOLE_IN_FLOAT32 for v in _in_order(result, {}) if v is not result):
        return None
    if result.rule is Rule.ROOT:  # of a whole number, which never lies near a half
        return 0.5 if scale == 1 and peak <= 255 else None
    if result.rule is Rule.QUOTIENT:  # rounded just once, so a half stays one
        fits = scale == 1 and peak * result.terms[1].of.bound < 4 * _ROUNDED_IN_FLOAT32
        return 0.5 if fits else None
    divisor = abs(1 / scale) if scale else 0
    if result.bound >= _WHOLE_IN_FLOAT32 or not 0 < peak * divisor <= _ROUNDED_IN_FLOAT32:
        return None
    return 0.5 + 0.25 / divisor if math.isclose(divisor, round(divisor), rel_tol=1e-14) else None
