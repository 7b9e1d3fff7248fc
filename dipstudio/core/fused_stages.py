"""The routines of `Fused`. A stage computes a stretch of one row of one value.

Each kind of stage is compiled once and serves any weights, shifts and sizes, which it reads from
two tables: `places`, of where rows lie in the work space, and `numbers`, with 8 bytes for each.
"""

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from dipstudio.core import simd
from dipstudio.core.box import continued
from dipstudio.core.expressions import Rule
from dipstudio.core.rounding import rounded
from dipstudio.core.simd import Memory, Rows, Value, Variable

ARGUMENTS = 7  # of a stage
ABREAST = 4  # registers that a loop over many rows sums into, so that none waits for another
_JOINS = {Rule.MINIMUM: simd.lesser, Rule.MAXIMUM: simd.greater}


class Row(NamedTuple):
    """An operand from another stage; with `many`, as many of them as `numbers` says."""

    dtype: np.dtype
    many: bool = False


class Node(NamedTuple):
    """A value within a stage. Each operand is a row, or the number of an earlier node."""

    rule: Rule
    dtype: np.dtype
    operands: tuple[Row | int, ...]


class Finish(NamedTuple):
    """The result's type, and that in which it is scaled; None if it needs no scaling."""

    dtype: np.dtype
    real: np.dtype | None


@simd.routine
def run(
    stages: Rows,
    rings: Rows,
    numbers: Rows,
    work: Rows,
    out: Rows,
    left: Value,
    top: Value,
    stretch: Value,
    lead: Value,
) -> None:
    """Compute a box, stretch by stretch and from `lead` rows above it down.

    A stage is its address, its first place and number, and the row from which it is needed. The
    rings are each place's start, its step from row to row, the end of its ring and that one's size.
    The work space begins with room for the places.
    """
    places, lanes = work.first.view(np.int64), simd.processor().lanes(np.int64)
    starts, strides, ends, sizes = map(rings.row, range(4))
    for x in simd.steps(0, out.width, stretch):
        for k in simd.steps(0, rings.width, lanes):
            places.store(k, starts.load(k, lanes))
        width = simd.lesser(stretch, out.width - x)
        for y in simd.steps(-lead, out.height):
            target = (out.row(y) + x * out.channels).address
            for index in simd.steps(0, stages.height):
                stage = stages.row(index)
                with simd.when(y >= stage[3]):
                    tables = (places + stage[1]).address, (numbers.first + stage[2]).address
                    simd.call(stage[0], *tables, places.address, left + x, top + y, width, target)
            for k in simd.steps(0, rings.width, lanes):
                moved = places.load(k, lanes) + strides.load(k, lanes)
                wrapped = moved - sizes.load(k, lanes)
                places.store(k, simd.select(moved < ends.load(k, lanes), moved, wrapped))


class _Tables:
    """Reads a stage's places and numbers in their order."""

    def __init__(self, places: Value, numbers: Value, work: Value) -> None:
        self.places, self.numbers = Memory.at(places, np.int64), Memory.at(numbers, np.int64)
        self._work = Memory.at(work, np.uint8)

    def row(self, dtype: Any) -> Memory:
        found, self.places = self.row_at(self.places[0], dtype), self.places + 1
        return found

    def row_at(self, place: Value, dtype: Any) -> Memory:
        return (self._work + place).view(dtype)

    def number(self, dtype: Any = np.int64) -> Value:
        found, self.numbers = self.numbers.view(dtype)[0], self.numbers + 1
        return found


@simd.routine
def read(*given: Value, source: np.dtype, stored: np.dtype, channels: int, border: str) -> None:
    """A row of a picture, continued by the border rule."""
    tables, (x, y, count) = _Tables(*given[:3]), given[3:6]
    extra, left, bottom, address, stride, height, width = (tables.number() for _ in range(7))
    outside, target = tables.number(stored), tables.row(stored)
    x, y, count, lanes = x - left, y + bottom, count + extra, simd.processor().lanes(stored)
    row = Memory.at(address, source) + continued(y, height, border) * stride
    start = np.clip(-x, 0, count)
    stop = np.clip(width - x, start, count)
    if border == "zero":
        stop = simd.select((y < 0) | (y >= height), start, stop)
    inside, end = row + x * channels, (width - x) * channels
    for k in simd.steps(start * channels, stop * channels, lanes):
        target.store(k, inside.load(k, lanes, end))
        inside.prefetch(k + 2 * stride)
    for first, last in ((0, start), (stop, count)):
        for k in simd.steps(first, last):
            pixel = row + continued(x + k, width, border) * channels
            for channel in range(channels):
                target[k * channels + channel] = outside if border == "zero" else pixel[channel]


@simd.routine
def repeat(*given: Value, source: np.dtype, stored: np.dtype) -> None:
    """Each sample three times."""
    tables, lanes = _Tables(*given[:3]), simd.processor().lanes(stored)
    count, target, row = given[5] + tables.number(), tables.row(stored), tables.row(source)
    for x in simd.steps(0, count, lanes):
        for k, part in enumerate(simd.repeated(row.load(x, lanes).astype(stored), 3)):
            target.store(3 * x + k * lanes, part)


@simd.routine
def compute(*given: Value, nodes: tuple[Node, ...], stored: np.dtype | Finish) -> None:
    """The last of some nodes, into its ring or finished into the result."""
    tables = _Tables(*given[:3])
    count = (given[5] + tables.number()) * tables.number()
    lanes = max(
        simd.processor().lanes(node.dtype) * (ABREAST if _has_many(node) else 1) for node in nodes
    )
    if isinstance(stored, Finish):
        target, real = Memory.at(given[6], stored.dtype), stored.real or nodes[-1].dtype
        scale, half, peak = (tables.number(real).spread(lanes) for _ in range(3))
    else:
        target = tables.row(stored)
    formulas = [_formula(node, tables, lanes) for node in nodes]
    for x in simd.steps(0, count, lanes):
        values: list[Value] = []
        for formula in formulas:
            values.append(formula(x, values))
        if not isinstance(stored, Finish):
            target.store(x, values[-1])
            continue
        found = (
            values[-1] if stored.real is None else simd.fma(values[-1].astype(real), scale, half)
        )
        target.store(x, rounded(found, stored.dtype, peak, None), count)


def _has_many(node: Node) -> bool:
    return any(isinstance(each, Row) and each.many for each in node.operands)


def _formula(node: Node, tables: _Tables, lanes: int) -> Callable[[Value, list[Value]], Value]:
    """Read a node's tables now, and give what writes its part of the loop."""
    rule, dtype = node.rule, node.dtype
    constant = tables.number(dtype).spread(lanes)
    singles: list[tuple[Memory | int, Value]] = []
    lists: list[tuple[Row, Value, Memory, Memory]] = []
    for each in node.operands:
        if isinstance(each, Row) and each.many:
            lists.append((each, count := tables.number(), tables.places, tables.numbers))
            tables.places, tables.numbers = tables.places + count, tables.numbers + count
        else:
            row = tables.row(each.dtype) if isinstance(each, Row) else each
            singles.append((row, tables.number(dtype).spread(lanes)))

    def joined(total: Value, value: Value, weight: Value) -> Value:
        return simd.fma(value, weight, total) if rule is Rule.SUM else _JOINS[rule](value, total)

    def formula(x: Value, earlier: list[Value]) -> Value:
        terms = [
            (earlier[row] if isinstance(row, int) else row.load(x, lanes)).astype(dtype)
            for row, _ in singles
        ]
        if rule is not Rule.SUM and rule not in _JOINS:
            return _applied(rule, constant, *terms)
        if rule is Rule.SUM:
            first = reduce(
                _fma, zip(terms, (weight for _, weight in singles), strict=True), constant
            )
        elif terms:
            first = reduce(_JOINS[rule], terms)
        else:
            first = tables.row_at(lists[0][2][0], lists[0][0].dtype).load(x, lanes).astype(dtype)
        total = Variable(first)
        for row, count, places, weights in lists:
            for k in simd.steps(0, count):
                value = tables.row_at(places[k], row.dtype).load(x, lanes).astype(dtype)
                total.value = joined(total.value, value, (weights + k).view(dtype)[0])
        return total.value

    return formula


def _fma(total: Value, term: tuple[Value, Value]) -> Value:
    return simd.fma(*term, total)


def _applied(rule: Rule, least: Value, a: Value, b: Any = None, c: Any = None) -> Value:
    if rule is Rule.PRODUCT:
        return a * b
    if rule is Rule.QUOTIENT:
        return simd.select(b > least, a / b, c)
    if rule is Rule.WHERE:
        return simd.select(a > 0, b, c)
    if rule is Rule.POSITIVE:
        return simd.select(a > 0, simd.constant(1, a.dtype, a.lanes), 0)
    return abs(a) if rule is Rule.ABSOLUTE else np.sqrt(a)
