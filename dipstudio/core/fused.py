"""An `Expression` computed in one pass over a picture.

Each value in it keeps only the rows that are still needed, so nothing but the picture and the
result leaves the processor's cache. No pixel's value depends on the box that is asked for.
"""

import ctypes
import math
import struct
from typing import Any

import numpy as np

from dipstudio.core import fused_stages, simd
from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.expressions import Expression, Rule, Term
from dipstudio.core.fused_stages import ABREAST, ARGUMENTS, Finish, Node, Row
from dipstudio.core.image import Image
from dipstudio.core.progress import checkpoint
from dipstudio.core.rounding import HALF

WIDEST = 401  # the side of a window, beyond which its rows no longer fit the cache
_RING_BYTES = 40_000  # of all rings together, if the stretches are then long enough
_LEAST_STRETCH = 512  # samples
_LINE = 64  # bytes in a line of the cache
_OVERRUN = 64 * ABREAST  # samples that a stage may read and write beyond its stretch
_FEW_TERMS = 9  # that are written out rather than looped over
_ROUNDED_IN_FLOAT32 = 1 << 20  # peak × divisor, up to which no quotient slips past a half

_UINT8, _UINT16, _INT16, _FLOAT32, _FLOAT64 = _TYPES = tuple(map(np.dtype, "BHhfd"))
_RANK = {dtype: rank for rank, dtype in enumerate(_TYPES)}.__getitem__
_WHOLE_IN_INT16, _WHOLE_IN_FLOAT32 = 1 << 15, 1 << 24
_SLOTS = {dtype: struct.Struct(f"={dtype.char}{8 - dtype.itemsize}x") for dtype in _TYPES}
_PICKING = (Rule.MINIMUM, Rule.MAXIMUM, Rule.REPEAT)


def is_worth_fusing(image: Image, margin: Margin) -> bool:
    return max(margin.shape) <= WIDEST and simd.is_worthwhile(image.width * image.height)


class Fused:
    """Computes in float64, and each value in a narrower type where that gives the same levels.

    peak: the highest level of an integer result, which is rounded and clipped; None for float.
    rough: float32 is enough in any case.
    """

    def __init__(
        self, result: Expression, border: str, peak: int | None = None, rough: bool = False
    ) -> None:
        result, scale = (result.shifted(0, 0) if result.rule is Rule.READ else result).unscaled()
        order = list(_in_order(result, {}))
        half = peak and _half_in_float32(order, scale, peak)
        self._real = _FLOAT32 if rough or half else _FLOAT64
        self._finish = scale, (half or HALF) if peak else 0, peak or 0
        self._border, self._result = border, result
        self._types = _types(order, self._real)
        self._margins = _margins(order)
        self._stages = _stages(order)
        self._pictures = {v: simd.plain_rows(v.source) for v in order if v.source is not None}
        self._programs: dict[np.dtype, tuple[Array, Array, Array]] = {}
        self._lay_out(order)

    def _lay_out(self, order: list[Expression]) -> None:
        """Give a ring of rows to each stage but the last, in the type that its readers compute in."""
        margins, types = self._margins, self._types
        depths = dict.fromkeys(list(self._stages)[:-1], 1)
        self._stored = stored = dict.fromkeys(depths, _FLOAT64)
        for value in order:
            for of, _, dy, _ in value.terms:
                if of in depths:
                    depths[of] = max(
                        depths[of], margins[of].bottom - margins[value].bottom - dy + 1
                    )
                    stored[of] = min(stored[of], types[value], key=_RANK)
        column = sum(depth * v.channels * stored[v].itemsize for v, depth in depths.items())
        reach = max(margin.left + margin.right for margin in margins.values())
        least = max(_LEAST_STRETCH // self._result.channels, 4 * reach)
        self._stretch = -(-max(_RING_BYTES // column, least) // _LINE) * _LINE
        self._lead = max(margin.top + margin.bottom for margin in margins.values())
        self._rings: dict[Expression, tuple[int, int, int]] = {}  # start, stride and depth
        places = len(order) + sum(len(value.terms) for value in order)
        start = (places // 8 + 1) * _LINE
        for value, depth in depths.items():
            pixels = self._stretch + margins[value].left + margins[value].right
            size = (pixels * value.channels + _OVERRUN) * stored[value].itemsize
            stride = (-(-size // _LINE) | 1) * _LINE  # odd, so that rows share no cache set
            self._rings[value] = start, stride, depth
            start += stride * depth
        self._room = start + 8 * _OVERRUN

    def _program(self, dtype: np.dtype) -> tuple[Array, Array, Array]:
        """The tables that `fused_stages.run` takes, for a result of this type."""
        stages, places, numbers = [], list[tuple[int, ...]](), list[bytes]()
        for value, members in self._stages.items():
            margin = self._margins[value]
            first = len(places), len(numbers), -margin.top - margin.bottom
            numbers.append(_whole(margin.left + margin.right))
            if value is not self._result:
                places.append(self._place(value, Term(value)))
            if value.rule is Rule.READ:
                address = self._reading(value, numbers)
            elif value.rule is Rule.REPEAT:
                places.append(self._place(value, value.terms[0]))
                types = {"source": self._stored[value.terms[0].of], "stored": self._stored[value]}
                address = fused_stages.repeat.address(ARGUMENTS, **types)
            else:
                numbers.append(_whole(value.channels))
                stored = self._stored.get(value) or self._finishing(dtype, numbers)
                nodes = tuple(self._node(each, members, places, numbers) for each in members)
                address = fused_stages.compute.address(ARGUMENTS, nodes=nodes, stored=stored)
            stages.append((address, *first))
        places += places[:1] * (-len(places) % 8)
        rings = np.array(list(zip(*places, strict=True)), np.int64)
        return np.array(stages, np.int64), rings, np.frombuffer(b"".join(numbers), np.int64)

    def _place(self, reader: Expression, term: Term) -> tuple[int, ...]:
        own, its = self._margins[reader], self._margins[term.of]
        start, stride, depth = self._rings[term.of]
        row = (own.bottom + term.dy - its.bottom) % depth
        shift = (its.left - own.left + term.dx) * term.of.channels * self._stored[term.of].itemsize
        return start + row * stride + shift, stride, start + depth * stride, depth * stride

    def _reading(self, value: Expression, numbers: list[bytes]) -> int:
        picture, margin, stored = self._pictures[value], self._margins[value], self._stored[value]
        layout = picture.ctypes.data, picture.strides[0] // picture.itemsize, *picture.shape[:2]
        numbers += (
            *map(_whole, (margin.left, margin.bottom, *layout)),
            _slot(value.constant, stored),
        )
        kinds = {"source": picture.dtype, "stored": stored, "channels": value.channels}
        return fused_stages.read.address(ARGUMENTS, **kinds, border=self._border)

    def _finishing(self, dtype: np.dtype, numbers: list[bytes]) -> Finish:
        own, (scale, half, peak) = self._types[self._result], self._finish
        is_ready = scale == 1 and (own.kind != "f" or own == dtype != self._real)
        if is_ready and own.kind != "f":
            half, peak = 0, min(peak, np.iinfo(own).max)
        real = max(self._real, own, key=_RANK)
        numbers += (_slot(each, own if is_ready else real) for each in (scale, half, peak))
        return Finish(dtype, None if is_ready else real)

    def _node(
        self, value: Expression, members: list[Expression], places: list[Any], numbers: list[bytes]
    ) -> Node:
        dtype, operands, lists = self._types[value], list[Row | int](), dict[np.dtype, list[Term]]()
        numbers.append(_slot(value.constant, dtype))
        for term in value.terms:
            if term.of in self._stored and len(value.terms) > _FEW_TERMS:
                lists.setdefault(self._stored[term.of], []).append(term)
                continue
            numbers.append(_slot(term.weight, dtype))
            if term.of in self._stored:
                places.append(self._place(value, term))
                operands.append(Row(self._stored[term.of]))
            else:
                operands.append(members.index(term.of))
        for stored, terms in lists.items():
            operands.append(Row(stored, many=True))
            numbers += _whole(len(terms)), *(_slot(term.weight, dtype) for term in terms)
            places += (self._place(value, term) for term in terms)
        return Node(value.rule, dtype, tuple(operands))

    def fill(self, box: Box, out: Array) -> None:
        """Write a box of the result into an array."""
        if box.is_empty:
            return
        if not simd.has_plain_rows(out):
            out[...] = self.block(box, out.dtype)
            return
        if out.dtype not in self._programs:
            self._programs[out.dtype] = self._program(out.dtype)
        memory = np.zeros(self._room + _LINE, np.uint8)
        work = memory[-memory.ctypes.data % _LINE :]
        count = -(-box.width // self._stretch)
        stretch = -(-box.width // (count * _LINE)) * _LINE
        checkpoint()
        fused_stages.run(*self._programs[out.dtype], work, out, box.x, box.y, stretch, self._lead)

    def block(self, box: Box, dtype: np.dtype | None = None) -> Array:
        """A box of the result; by default as floats."""
        out = np.empty(box.shape + (3,) * (self._result.channels == 3), dtype or self._real)
        self.fill(box, out)
        return out


_whole = struct.Struct("=q").pack


def _slot(number: float, dtype: np.dtype) -> bytes:
    if dtype == _FLOAT32:
        number = ctypes.c_float(number).value  # which overflows quietly
    return _SLOTS[dtype].pack(number if dtype.kind == "f" else int(number))


def _in_order(value: Expression, order: dict[Expression, None]) -> dict[Expression, None]:
    """Each value that this one needs, and then itself."""
    for term in value.terms:
        if term.of not in order:
            _in_order(term.of, order)
    order[value] = None
    return order


def _types(order: list[Expression], real: np.dtype) -> dict[Expression, np.dtype]:
    """The narrowest type that holds each value and its terms."""
    types: dict[Expression, np.dtype] = {}
    for value in order:
        operands = {term.of for term in value.terms}
        theirs = {types[each] for each in operands}
        if value.source is not None:
            types[value] = value.source.dtype
        elif value.rule in _PICKING and len(theirs) == 1:
            types[value] = theirs.pop()
        else:
            bound = max(value.bound, *(each.bound for each in operands))
            least = _INT16 if bound < _WHOLE_IN_INT16 else _FLOAT32
            types[value] = max(least if bound < _WHOLE_IN_FLOAT32 else real, *theirs, key=_RANK)
    return types


def _margins(order: list[Expression]) -> dict[Expression, Margin]:
    """How far around a pixel of the result each value is needed."""
    margins = {order[-1]: Margin()}
    for value in reversed(order):
        left, top, right, bottom = margins[value]
        for of, dx, dy, _ in value.terms:
            needed = left - dx, top - dy, right + dx, bottom + dy
            margins[of] = Margin._make(map(max, margins[of], needed) if of in margins else needed)
    return margins


def _stages(order: list[Expression]) -> dict[Expression, list[Expression]]:
    """The values that are kept in rows, each with those that it alone needs, and unshifted."""
    homes = {order[-1]: order[-1]}
    for value in reversed(order):
        for of, dx, dy, _ in value.terms:
            is_apart = dx or dy or of.rule is Rule.READ or Rule.REPEAT in (of.rule, value.rule)
            shared = homes.get(of, homes[value]) is not homes[value]
            homes[of] = of if is_apart or shared else homes[value]
    stages: dict[Expression, list[Expression]] = {v: [] for v in order if homes[v] is v}
    for value in order:
        stages[homes[value]].append(value)
    return stages


def _half_in_float32(order: list[Expression], scale: float, peak: int) -> float | None:
    """What to add before a fraction is cut off, if float32 rounds each scaled result rightly."""
    *others, result = order
    if any(value.bound >= _WHOLE_IN_FLOAT32 for value in others):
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
