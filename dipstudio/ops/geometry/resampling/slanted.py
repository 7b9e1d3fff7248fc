"""Turning, slanting, perspective and lenses, for as many pixels at once as a register has lanes."""

import functools
import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from dipstudio.core import simd
from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.parallel import strips
from dipstudio.core.rounding import HALF
from dipstudio.core.simd import Memory, Rows, Value, Variable
from dipstudio.ops.geometry.interpolation import BICUBIC, BILINEAR, FAINT, reach, taps, weights_at
from dipstudio.ops.geometry.resampling.mixing import Finish, Mixing, finished
from dipstudio.ops.geometry.resampling.places import COLUMNS, Map, map_of, places, prefetch

_RUN = 4  # taps that are read together, where their number is not fixed
_OUTSIDE, _EDGE, _INSIDE = range(3)  # where the windows of a vector's pixels lie


class _Kind(NamedTuple):
    """What a routine is compiled for."""

    method: int
    is_stretched: bool
    replicate: bool
    index: type  # that can count the source's samples


class Slanted(Mixing):
    def pieces(self, box: Box) -> list[Box]:
        taps = math.prod(reach(self.sampler.method, each) for each in self.sampler.stretch)
        return strips(box, 16, share=2 / math.sqrt(taps))

    def _mix(self, box: Box, out: Array, finish: tuple[int, float, Array]) -> None:
        sampler, lanes = self.sampler, simd.processor().lanes(np.float32)
        # A pixel always has the same neighbors in its vector, and so is computed the same way.
        wider = box.grown(Margin(left=box.x % lanes))
        block = out if wider == box else np.empty(wider.shape + out.shape[2:], out.dtype)
        counts = [math.ceil(2 * reach(sampler.method, each)) for each in sampler.stretch]
        weights = np.zeros((2, (max(counts) + _RUN) * lanes), self._real)
        size = max(abs(a.strides[0]) * len(a) for a in (self._pixels, self._alpha) if a is not None)
        index = np.int32 if size < 1 << 31 else np.int64
        kind = _Kind(sampler.method, sampler.stretch != (1, 1), sampler.replicate, index)
        sizes = tuple(map(float, sampler.stretch)), tuple(counts)
        mapping = map_of(sampler, wider)
        _mix(self._pixels, self._alpha, mapping, *sizes, weights, finish, block, kind=kind)
        if block is not out:
            out[...] = block[box.inside(wider).slices]


@functools.cache
def _polynomials(method: int, real: np.dtype) -> list[list[float]]:
    """For each tap, its weight as a function of a place's fraction."""
    degree = {BILINEAR: 1, BICUBIC: 3}.get(method, 9 if real == np.float32 else 16)
    fractions = (1 - np.cos(np.linspace(0, np.pi, 2 * degree + 2)[:-1])) / 2
    fits = (Chebyshev.fit(fractions, each, degree) for each in taps(fractions, method, 1)[1])
    return [fit.convert(kind=Polynomial).coef.round(12).tolist() for fit in fits]


class _Windows:
    """Writes the code that sums the windows of a vector's pixels."""

    def __init__(
        self,
        source: Rows,
        alpha: Rows | None,
        stretch: tuple[Value, Value],
        counts: tuple[Value, Value],
        weights: Rows,
        kind: _Kind,
    ) -> None:
        self.source, self.alpha, self.kind, self.real = source, alpha, kind, weights.dtype
        self.lanes, self.weights = simd.processor().lanes(np.float32), weights
        self.stretch: Any = stretch if kind.is_stretched else (1, 1)
        self.counts: Any = counts if kind.is_stretched else (2 * kind.method,) * 2
        self.run = _RUN if kind.is_stretched else 2 * kind.method
        self.far = [reach(kind.method, each) for each in self.stretch]
        self.ends = [side.astype(np.float64) for side in (source.width, source.height)]

    def corners(self, found: Iterable[Value]) -> tuple[list[Value], list[Value]]:
        """The first column and row of each window, and how far its place lies past a whole one."""
        shifted = [place - (far - 1) for place, far in zip(found, self.far, strict=True)]
        firsts = list(map(np.floor, shifted))
        return firsts, [(a - b).astype(self.real) for a, b in zip(shifted, firsts, strict=True)]

    def are_inside(self, left: Value, top: Value) -> Value:
        """Also what `Memory.runs` reads beyond a window, for which one more row makes room."""
        right, bottom = self.ends[0] - self.counts[0], self.ends[1] - self.counts[1] - 1
        if self.kind.is_stretched:
            right -= _RUN
        inside = (left >= 0) & (left <= right) & (top >= 0) & (top <= bottom)
        return inside.all() & (self.source.width >= 16)

    def touch(self, found: Iterable[Value]) -> Value:
        far = reach(self.kind.method, 1)
        u, v = (
            (at > -far) & (at < end + (far - 1)) for at, end in zip(found, self.ends, strict=True)
        )
        return u & v

    def weigh(self, fractions: list[Value]) -> None:
        lanes, method = self.lanes, self.kind.method
        for axis, fraction in enumerate(fractions):
            row = self.weights.row(axis)
            if not self.kind.is_stretched:
                for k, coefficients in enumerate(_polynomials(method, self.real)):
                    row.store(k * lanes, simd.polynomial(fraction, coefficients))
                continue
            total = Variable(simd.constant(0, self.real, lanes))
            for k in simd.steps(0, self.counts[axis]):
                distance = abs(fraction.astype(np.float64) + (self.far[axis] - 1 - k))
                row.store(k * lanes, weights_at(distance, method, self.stretch[axis]))
                total.value += row.load(k * lanes, lanes)
            for k in simd.steps(0, self.counts[axis]):
                row.store(k * lanes, row.load(k * lanes, lanes) / total.value)

    def weight(self, axis: int, k: Any) -> Value:
        return self.weights.row(axis).load(k * self.lanes, self.lanes)

    def add_inside(self, starts: Memory, alpha_starts: Memory, totals: list[Variable]) -> None:
        channels, run = self.source.channels, self.run
        for j in range(2) if run == 2 else simd.steps(0, self.counts[1]):
            for k in simd.steps(0, self.counts[0], run) if self.kind.is_stretched else [0]:
                here = self.source.row(j) + k * channels
                samples = here.runs([starts[lane] for lane in range(self.lanes)], run * channels)
                factors = [self.weight(0, k + tap) for tap in range(run)]
                if self.alpha is not None:
                    places = [alpha_starts[lane] for lane in range(self.lanes)]
                    alphas = (self.alpha.row(j) + k).runs(places, run)
                    factors = [
                        f * a.astype(self.real) for f, a in zip(factors, alphas, strict=True)
                    ]
                    totals[-1].value = simd.fma(
                        sum(factors[1:], factors[0]), self.weight(1, j), totals[-1].value
                    )
                for channel, total in enumerate(totals[:channels]):
                    levels = [each.astype(self.real) for each in samples[channel::channels]]
                    mixed = levels[0] * factors[0]
                    for level, factor in zip(levels[1:], factors[1:], strict=True):
                        mixed = simd.fma(level, factor, mixed)
                    total.value = simd.fma(mixed, self.weight(1, j), total.value)

    def add_anywhere(self, found: list[Value], totals: list[Variable]) -> None:
        (left, top), touches = self.corners(found)[0], self.touch(found)
        for j in simd.steps(0, self.counts[1]):
            for k in simd.steps(0, self.counts[0]):
                (*levels, alpha), inside = self.pixels(left + k, top + j)
                counts = touches if self.kind.replicate else touches & inside
                weight = simd.select(counts, self.weight(0, k) * self.weight(1, j), 0)
                if self.alpha is not None:
                    weight *= alpha
                    totals[-1].value += weight
                for total, level in zip(totals, levels, strict=False):
                    total.value = simd.fma(level, weight, total.value)

    def pixels(self, x: Value, y: Value) -> tuple[list[Value], Value]:
        """The channels and the alpha at some places or at the nearest edge; and which are inside."""
        lanes, channels = self.lanes, self.source.channels
        places, found = simd.scratch(np.int32, 2 * lanes), simd.scratch(self.real, 4 * lanes)
        within = [
            simd.lesser(simd.greater(at, 0), end - 1)
            for at, end in zip((x, y), self.ends, strict=True)
        ]
        for axis, at in enumerate(within):
            places.store(axis * lanes, at)
        for lane in simd.steps(0, lanes):
            column, row = (places[lane + axis * lanes].astype(np.int64) for axis in (0, 1))
            for channel in range(channels):
                found[lane + channel * lanes] = self.source.row(row)[column * channels + channel]
            found[lane + channels * lanes] = (
                1 if self.alpha is None else self.alpha.row(row)[column]
            )
        planes = [found.load(channel * lanes, lanes) for channel in range(channels + 1)]
        return planes, (within[0] == x) & (within[1] == y)


@simd.routine
def _mix(
    source: Rows,
    alpha: Rows | None,
    mapping: Map,
    stretch: tuple[Value, Value],
    counts: tuple[Value, Value],
    weights: Rows,
    finish: Finish,
    out: Rows,
    *,
    kind: _Kind,
) -> None:
    windows = _Windows(source, alpha, stretch, counts, weights, kind)
    lanes, real, channels = windows.lanes, windows.real, source.channels
    starts, alpha_starts = (simd.scratch(kind.index, COLUMNS) for _ in range(2))
    fractions, whereabouts = simd.scratch(real, 2 * COLUMNS), simd.scratch(np.uint8, COLUMNS)
    for left in simd.steps(0, out.width, COLUMNS):
        width = simd.lesser(out.width - left, COLUMNS)
        for y in simd.steps(0, out.height):
            for x in simd.steps(0, width, lanes):
                found = places(mapping, left + x, y)
                (column, row), parts = windows.corners(found)
                whereabouts[x] = _INSIDE
                with simd.when(~windows.are_inside(column, row)):
                    whereabouts[x] = windows.touch(found).any()
                column, row = column.astype(kind.index), row.astype(kind.index)
                starts.store(x, row * source.stride + column * channels)
                if alpha is not None:
                    alpha_starts.store(x, row * alpha.stride + column)
                for axis, part in enumerate(parts):
                    fractions.store(x + axis * COLUMNS, part)
            target = out.row(y) + left * channels
            for x in simd.steps(0, width, lanes):
                totals = [Variable(simd.constant(0, real, lanes)) for _ in range(channels + 1)]
                with simd.when(whereabouts[x] != _OUTSIDE):
                    windows.weigh([fractions.load(x + axis * COLUMNS, lanes) for axis in (0, 1)])
                    with simd.when(whereabouts[x] == _INSIDE):
                        prefetch(source, mapping, starts + x)
                        if alpha is not None:
                            prefetch(alpha, mapping, alpha_starts + x)
                        windows.add_inside(starts + x, alpha_starts + x, totals)
                    with simd.when(whereabouts[x] == _EDGE, rarely=True):
                        windows.add_anywhere(places(mapping, left + x, y), totals)
                    if alpha is not None:
                        _divide(windows, mapping, left + x, y, totals)
                levels = [finished(total.value, target, finish) for total in totals[:channels]]
                for k, part in enumerate(simd.interleaved(levels)):
                    target.store(x * channels + k * lanes, part, width * channels)


def _divide(windows: _Windows, mapping: Map, x: Value, y: Value, totals: list[Variable]) -> None:
    """By the share. Where alpha leaves none, the color is the nearest pixel's."""
    *colors, share = totals
    inverse, is_seen = 1 / share.value, share.value > FAINT
    for color in colors:
        color.value *= inverse
    with simd.when(~is_seen.all(), rarely=True):
        levels, inside = windows.pixels(*(np.floor(at + HALF) for at in places(mapping, x, y)))
        for color, level in zip(colors, levels, strict=False):
            color.value = simd.select(is_seen, color.value, simd.select(inside, level, 0))
