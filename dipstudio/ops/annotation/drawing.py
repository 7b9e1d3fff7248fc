"""Figures that cover pixels in part, and the plan that lays one on a picture in a color."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from dipstudio.core.box import Array, Box, cut
from dipstudio.core.explanation import Explanation, Formula, Working, concluded, number, numbers
from dipstudio.core.image import Image
from dipstudio.core.levels import to_levels
from dipstudio.core.parallel import by_strips
from dipstudio.core.parameters.colors import levels_of
from dipstudio.core.plans import Layout, Plan
from dipstudio.core.report import Report

SCANLINES = 16  # through each row of pixels
STEPS = 256  # across a pixel, at which an edge can lie; sums of these are exact in any order
FAR = 2**30


class Figure(ABC):
    """`box` holds all that it covers. Pixel (x, y) spans x..x + 1 and y..y + 1."""

    box: Box
    contours: Sequence[Array] = ()

    @abstractmethod
    def coverage(self, box: Box) -> Array:
        """The share of each pixel of any box that it covers."""


class Polygons(Figure):
    """Closed contours. One that runs against the others is a hole, as in a font.

    OpenCV's and Pillow's polygons have neither that rule nor edges shaded by their true share.
    """

    def __init__(self, contours: Sequence[Array]) -> None:
        self.contours = [np.clip(each, -FAR, FAR) for each in contours]
        nothing = [np.zeros((1, 2))]
        self._starts = np.concatenate(self.contours or nothing)
        self._ends = np.concatenate(
            [np.roll(each, -1, axis=0) for each in self.contours] or nothing
        )
        low, high = np.floor(self._starts.min(axis=0)), np.ceil(self._starts.max(axis=0))
        self.box = Box(*map(int, (*low, *(high - low))))

    def coverage(self, box: Box) -> Array:
        """Where an edge crosses a scanline, it changes the winding of all to its right."""
        (x1, y1), (x2, y2) = self._starts.T, self._ends.T
        lines = np.ceil(np.sort([y1, y2], axis=0) * SCANLINES - 0.5)
        first, last = lines.clip(box.y * SCANLINES, box.bottom * SCANLINES).astype(np.int64)
        counts = last - first
        edge = np.repeat(np.arange(len(counts)), counts)
        line = np.arange(len(edge)) + (last - counts.cumsum())[edge]
        along = ((line + 0.5) / SCANLINES - y1[edge]) / (y2 - y1)[edge]
        x = np.round((x1[edge] + along * (x2 - x1)[edge]) * STEPS) / STEPS
        column, right = np.divmod(x.clip(box.x, box.right) - box.x, 1)
        width, sign = box.width + 2, np.sign(y2 - y1)[edge] / SCANLINES
        cells = (line // SCANLINES - box.y) * width + column.astype(np.int64)
        shares = np.concatenate([sign * (1 - right), sign * right])
        changes = np.bincount(np.concatenate([cells, cells + 1]), shares, box.height * width)
        winding = changes.reshape(-1, width)[:, :-2].cumsum(axis=1, dtype=np.float32)
        return np.minimum(np.abs(winding, out=winding), 1, out=winding)


class Stencil(Figure):
    """An 8-bit coverage with its corner at a pixel."""

    def __init__(self, mask: Array, x: int, y: int) -> None:
        self._mask, self.box = mask, Box.of(mask.shape).moved(x, y)

    def coverage(self, box: Box) -> Array:
        return cut(self._mask, box.inside(self.box), "zero") / 255


class Drawing(Plan):
    """The source with a figure over it. A gray one becomes RGB if the color is not gray."""

    def __init__(
        self, source: Image, figure: Figure, color: Any, report: Report | None = None
    ) -> None:
        in_color = source.is_color or bool(np.ptp(levels_of(color, source, True)))
        super().__init__(source, Layout.of(source, color=in_color), report)
        self.figure = figure
        self._color = to_levels(levels_of(color, source, in_color), source.bits)

    def _covered(self, box: Box) -> tuple[tuple[Array, Array], Array, Array]:
        """The rows and columns in a box that are drawn on, their coverage and their new opacity."""
        source, part = self.source, box.overlap(self.figure.box)
        coverage = np.zeros((0, 0)) if part.is_empty else self.figure.coverage(part)
        rows, columns = np.nonzero(coverage > 0)
        shares = coverage[rows, columns].astype(np.float64)
        old = (
            1
            if source.alpha is None
            else source.alpha[rows + part.y, columns + part.x] / source.peak
        )
        return (rows + part.y - box.y, columns + part.x - box.x), shares, old + shares * (1 - old)

    def _mixed(self, old: Array, shares: Array) -> Array:
        with np.errstate(invalid="ignore"):
            mixed = old + shares * np.subtract(self._color, old, dtype=np.float64)
        return np.where(shares == 1, self._color, mixed)

    def fill(self, box: Box, out: Array) -> None:
        target = np.atleast_3d(out)
        target[...] = np.atleast_3d(self.source.pixels[box.slices])
        places, shares, opacity = self._covered(box)
        mixed = self._mixed(target[places], (shares / opacity)[:, None])
        target[places] = to_levels(mixed, self.layout.bits)

    def alpha(self, box: Box) -> Array | None:
        if self.source.alpha is None:
            return None
        out = self.source.alpha[box.slices].copy()

        def fill(strip: Box) -> None:
            places, _, opacity = self._covered(strip)
            levels = to_levels(opacity * self.source.peak, self.layout.bits)
            out[strip.inside(box).slices][places] = levels

        by_strips(fill, box)
        return out

    def explain(self, x: int, y: int) -> Explanation:
        _, shares, opacity = self._covered(Box(x, y, 1, 1))
        old = np.resize(self.source.pixels[y, x], len(self._color))
        if not shares.size:
            return Explanation(["Nothing is drawn on this pixel."], tuple(old.tolist()))
        share = shares / opacity
        value, was = self._mixed(old, share), numbers(old)
        lines = [
            f"The drawing covers {number(shares[0])} of the pixel.",
            Formula(
                f"{was} + {numbers(share)}·({numbers(self._color)} − {was}) = {numbers(value)}"
            ),
        ]
        return concluded(Working(lines, value), self.layout.bits)
