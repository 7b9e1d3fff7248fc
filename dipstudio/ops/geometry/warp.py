"""The plan that moves a picture by a 3 × 3 matrix."""

from dataclasses import replace
from functools import cached_property
from typing import Annotated, Literal, get_args

import cv2
import numpy as np

from dipstudio.core.box import Array, Box, cut
from dipstudio.core.errors import ParameterError
from dipstudio.core.explanation import Explanation
from dipstudio.core.image import Image
from dipstudio.core.limits import check_size
from dipstudio.core.parallel import by_strips
from dipstudio.core.parameters import Choice, Folded
from dipstudio.core.plans import Layout, Plan
from dipstudio.core.report import Report
from dipstudio.core.transforms import carried
from dipstudio.ops.geometry import interpolation, tiled
from dipstudio.ops.geometry.interpolation import BILINEAR, NEAREST
from dipstudio.ops.geometry.working import Sampler, explained

Method = Literal["nearest", "bilinear", "bicubic", "lanczos", "area"]  # as the loops number them
Interpolation = Annotated[
    Method,
    Choice(
        help="From 1, 4, 16 (bicubic, a = −0.5) or 36 neighbors (Lanczos, the sharpest), or the "
        "mean of the area that a pixel covers. Labels always take nearest."
    ),
    Folded(),
]


def facing(matrix: Array, point: Array) -> Array:
    """The matrix with the sign that puts this point of the source before the horizon."""
    return -matrix if matrix[2] @ (*point, 1) < 0 else matrix


def inverted(matrix: Array) -> Array:
    with np.errstate(all="ignore"):
        try:
            inverse = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            inverse = np.full((3, 3), np.inf)
    if not (np.abs(inverse) < interpolation.FAR).all():
        raise ParameterError("this transform flattens the picture or takes it out of all reach")
    return inverse


class Warp(Plan):
    """Inverse mapping: each result pixel is read from the place that `matrix` carries onto it.

    The matrix goes from source to result, with pixel centers at whole numbers, and is reported as
    the array "matrix". `stretch` widens the weights along x and y, against aliasing. With
    `replicate` the edge pixels go on beyond the source, where otherwise all is 0. `lens` holds
    the numbers of a distortion to undo, as `interpolation.distorted` takes them.
    """

    confinable = False

    def __init__(
        self,
        source: Image,
        matrix: Array,
        method: str = "nearest",
        shape: tuple[int, int] | None = None,
        *,
        stretch: tuple[float, float] = (1.0, 1.0),
        replicate: bool = False,
        lens: tuple[float, ...] = (),
        report: Report | None = None,
    ) -> None:
        height, width = shape or source.shape
        check_size(width, height)
        report = report or Report()
        report = replace(report, arrays={"matrix": matrix + 0.0, **report.arrays})
        super().__init__(source, Layout.of(source)._replace(shape=(height, width)), report)
        self.transform = None if lens else matrix
        border = "replicate" if replicate else "zero"
        self.resampling = {"interpolation": method, "antialias": max(stretch) > 1, "border": border}
        inverse = inverted(matrix)
        self._affine = inverse[2].tolist() == [0, 0, 1] and not lens
        on_pixels = self._affine and (inverse == inverse.round()).all() and max(stretch) == 1
        self._lossless = on_pixels and np.abs(inverse[:2, :2]).sum() == 2
        number = NEAREST if on_pixels or source.is_labels else get_args(Method).index(method)
        self._sampler = Sampler(inverse, np.array(lens, float), number, stretch, replicate)
        self._bilinear = self._affine and number == BILINEAR and max(stretch) == 1
        self._tiled = self._bilinear and not replicate and tiled.suits(source, inverse)
        self._upright = replicate and self._affine and not (inverse[0, 1] or inverse[1, 0])
        if self._upright:  # and no pixel is read from further out than the edge
            ends = carried(inverse, np.array([(0, 0), (width - 1, height - 1)]))
            self._upright = bool(((ends > -1) & (ends < source.shape[::-1])).all())

    def fill(self, box: Box, out: Array) -> None:
        if not self._tiled:
            self._sample(*self._arrays, box, out)
            return
        for tile in tiled.grid_tiles(box):
            tiled.fill_tile(self.source.pixels, self._sampler.inverse, tile, box, out)

    def pieces(self, box: Box) -> list[Box]:
        if self._tiled:
            return [tile.overlap(box) for tile in tiled.grid_tiles(box)]
        return super().pieces(box)

    def alpha(self, box: Box) -> Array | None:
        if self.source.alpha is None:
            return None
        alpha = self._arrays[1][..., None]
        out = np.empty(box.shape, alpha.dtype)
        by_strips(lambda s: self._sample(alpha, alpha[:0, :, 0], s, out[s.inside(box).slices]), box)
        return out.clip(0, 1, out) if self.source.is_float else out

    def explain(self, x: int, y: int) -> Explanation:
        found = explained(self.source, self._sampler, x, y)
        return self.reconciled(found, x, y) if self._tiled else found

    @cached_property
    def _arrays(self) -> tuple[Array, Array]:
        """Pixels and alpha (empty for none) in the one form that the loops are compiled for."""
        source = self.source
        pixels = np.ascontiguousarray(np.atleast_3d(source.pixels))
        alpha = np.ascontiguousarray(pixels[:0, :, 0] if source.alpha is None else source.alpha)
        pixels.flags.writeable = alpha.flags.writeable = False
        return pixels, alpha

    def _sample(self, pixels: Array, alpha: Array, box: Box, out: Array) -> None:
        inverse, lens, method, stretch, replicate = self._sampler
        if self._lossless:
            out[...] = self._rearranged(pixels, box).reshape(out.shape)
            return
        block = np.atleast_3d(out if out.flags.c_contiguous else np.empty(out.shape, out.dtype))
        peak = 0 if self.source.is_float else self.source.peak
        if method == NEAREST:
            interpolation.copy_nearest(
                pixels.view(np.uint8), inverse, lens, box[:2], block.view(np.uint8)
            )
        elif peak and self._upright:
            interpolation.interpolate_upright(
                pixels, alpha, inverse, box[:2], method, stretch, peak, block
            )
        else:
            spans = np.zeros((box.height, 2), np.int64)
            if peak and self._bilinear and not alpha.size:
                spans = self._interior(box)
                interpolation.bilinear_interior(pixels, inverse, box[:2], spans, block)
            interpolation.interpolate(
                pixels,
                alpha,
                inverse,
                lens,
                box[:2],
                method,
                stretch,
                replicate,
                peak,
                spans,
                block,
            )
        if not out.flags.c_contiguous:
            out[...] = block.reshape(out.shape)

    def _rearranged(self, pixels: Array, box: Box) -> Array:
        """A box of a result that only moves, mirrors or turns whole pixels."""
        inverse = self._sampler.inverse
        ends = carried(inverse, np.array([box[:2], (box.right - 1, box.bottom - 1)])).astype(int)
        (x, y), (right, bottom) = np.sort(ends, axis=0).tolist()
        block = cut(pixels, Box(x, y, right - x + 1, bottom - y + 1), "zero")
        if inverse[0, 0] == 0:
            block = cv2.transpose(block)
        column_step, row_step = inverse[:2, :2].sum(axis=0).astype(int)
        return (cv2.flip(block, 1) if column_step < 0 else block)[::row_step]

    def _interior(self, box: Box) -> Array:
        """For each row of a box, the columns whose four neighbors surely lie in the source."""
        rows = np.arange(box.y, box.bottom)
        first, last = np.zeros(box.height), np.full(box.height, box.width - 1.0)
        sides = self.source.width, self.source.height
        for (step, slope, offset), side in zip(self._sampler.inverse, sides, strict=False):
            low, high = 0.01, side - 1.01
            start = step * box.x + slope * rows + offset
            if abs(step) < 1 / interpolation.FAR or high < low:
                last[(start < low) | (start > high)] = -1
            else:
                ends = np.sort([(low - start) / step, (high - start) / step], axis=0)
                first, last = np.maximum(first, ends[0]), np.minimum(last, ends[1])
        spans = np.column_stack([np.ceil(first), np.floor(last) + 1])
        return spans.clip(0, box.width).astype(np.int64)
