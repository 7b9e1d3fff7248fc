"""Equalization tile by tile."""

import itertools
from typing import Annotated

import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.explanation import (
    Block,
    Explanation,
    Formula,
    Listing,
    Working,
    concluded,
    counted_from,
    number,
)
from dipstudio.core.image import Image
from dipstudio.core.levels import to_levels
from dipstudio.core.memo import memoized
from dipstudio.core.operation import Family, operation
from dipstudio.core.parallel import on_all_cores
from dipstudio.core.parameters import Channels, Number, Whole
from dipstudio.core.plans import Layout, Plan
from dipstudio.core.report import Table
from dipstudio.core.runner import Takes
from dipstudio.core.statistics import span, used_range
from dipstudio.core.visibility import visible

_MOST_BINS = 256


@operation(
    Family.HISTOGRAM,
    Takes.PLANES,
    title="Equalize locally (CLAHE)",
    keywords="adaptive contrast limited equalization",
)
def equalize_local(
    image: Image,
    tiles: Annotated[int, Whole(1, 64, (1, 32))] = 8,
    clip_limit: Annotated[float, Number(0, 256, (1, 20), above=True, logarithmic=True)] = 2.0,
    channels: Channels = "intensity",
) -> Plan:
    """Equalize each tile of the picture on its own, with a limit on the contrast.

        s = (L − 1)·Σ w·CDF_tile(r), over the four nearest tiles, weighted by nearness

    Use it where shadows and highlights both hold detail that one curve cannot bring out. What the
    limit cuts off a tile's histogram is spread evenly over all its bins. Above 8 bits, and for
    float, there are 256 bins over the levels in use, and the CDF runs straight within each.

    Args:
        tiles: How many tiles lie along each side.
        clip_limit: The highest a bin may be, in times the mean bin. Higher gives more contrast,
            and more noise.
    """
    return _Tiled(image, tiles, clip_limit)


class _Tiled(Plan):
    def __init__(self, source: Image, tiles: int, clip_limit: float) -> None:
        super().__init__(source, Layout.of(source))
        self._low, self._high = span(source)
        self._first, last = used_range(source)
        self._used = last - self._first + (not source.is_float)
        self._bins = _MOST_BINS if source.is_float else min(int(self._used), _MOST_BINS)
        self._rows, self._columns = (
            np.linspace(0, side, min(tiles, side) + 1).astype(int) for side in source.shape
        )
        counts = memoized(source, ("tile histograms", tiles), self._count)
        pdf = np.minimum(counts / np.maximum(counts.sum(-1), 1)[..., None], clip_limit / self._bins)
        self._pdf = pdf + (1 - pdf.sum(-1, keepdims=True)) / self._bins
        self._cdf = np.cumsum(self._pdf, axis=-1)

    def _places(self, block: Array) -> tuple[Array, Array | None]:
        """Each value's bin, and the share of that bin which lies above it, if bins are wide."""
        if block.dtype == np.uint8:
            return block, None
        reach = (block.astype(np.float64) - self._first) * self._bins / self._used
        reach = np.fmin(np.fmax(reach, 0), self._bins)
        bins = np.minimum(reach, self._bins - 1).astype(np.uint8)
        if self.source.is_float:
            return bins, bins - reach + 1
        return bins, np.maximum(
            bins - reach + 1 - self._bins / self._used, 0
        )  # the level itself counts

    def _count(self) -> Array:
        source = visible(self.source)

        def of_tile(tile: tuple[tuple[int, int], ...]) -> Array:
            area = slice(*tile[0]), slice(*tile[1])
            block = source.pixels[area]
            counted = np.isfinite(block)
            if source.selection is not None:
                counted &= source.selection[area]
            return np.bincount(self._places(block[counted])[0], minlength=self._bins)

        tiles = list(itertools.product(*map(itertools.pairwise, (self._rows, self._columns))))
        return np.array(on_all_cores(of_tile, tiles)).reshape(len(self._rows) - 1, -1, self._bins)

    def fill(self, box: Box, out: Array) -> None:
        block = self.source.pixels[box.slices]
        bins, above = self._places(block)
        across = _nearest_tiles(self._columns, np.arange(box.x, box.right))
        total = np.zeros(box.shape)
        for rows, row_weights in _nearest_tiles(self._rows, np.arange(box.y, box.bottom)):
            starts = (rows * self._cdf[0].size)[:, None] + bins
            for columns, column_weights in across:
                entries = starts + columns * self._bins
                shares = self._cdf.take(entries)
                if above is not None:
                    shares -= above * self._pdf.take(entries)
                shares *= row_weights[:, None]
                shares *= column_weights
                total += shares
        out[...] = to_levels(self._low + (self._high - self._low) * total, self.layout.bits)
        if self.source.is_float:
            np.copyto(out, block, where=np.isnan(block))

    def explain(self, x: int, y: int) -> Explanation:
        r = self.source.pixels[y, x : x + 1]
        if np.isnan(r[0]):
            return concluded(Working(["The pixel is not a number."], r), None)
        (place,), above = self._places(r)
        shares = self._cdf[..., place] - (0 if above is None else above) * self._pdf[..., place]
        near = [
            (column, row, row_weight * column_weight, shares[row, column])
            for row, row_weight in _nearest_tiles(self._rows, np.array(y))
            for column, column_weight in _nearest_tiles(self._columns, np.array(x))
            if row_weight * column_weight
        ]
        names = ("tile_x", "tile_y", "weight", "limited_cdf")
        table = Table(dict(zip(names, zip(*near, strict=True), strict=True)))
        peak = self._high - self._low
        value = self._low + peak * (table["weight"] @ table["limited_cdf"])
        terms = " + ".join(f"{number(weight)}·{number(share)}" for *_, weight, share in near)
        blocks: list[Block] = [
            Formula(f"r = {number(r[0])}"),
            Listing("The nearest tiles", table),
            Formula(f"s = {counted_from(self._low, number(peak))}·({terms}) = {number(value)}"),
        ]
        return concluded(Working(blocks, value), self.layout.bits)


def _nearest_tiles(edges: Array, pixels: Array) -> list[tuple[Array, Array]]:
    """Along one axis, the tile on either side of each pixel, with its weight."""
    centers = (edges[:-1] + edges[1:] - 1) / 2
    places = np.interp(pixels, centers, np.arange(len(centers)))
    before = places.astype(np.intp)
    nearness = places - before
    return [(before, 1 - nearness), (np.minimum(before + 1, len(centers) - 1), nearness)]
