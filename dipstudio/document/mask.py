"""A layer's mask: how much of each of its pixels shows."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from dipstudio.core.box import Array, Box, cut
from dipstudio.core.cache import Cache
from dipstudio.core.image import Image
from dipstudio.core.memo import memoized, sizes_of
from dipstudio.core.parallel import by_strips
from dipstudio.core.rounding import to_levels
from dipstudio.document.frames import Drift, Frame
from dipstudio.document.selection import FULL, HALF, NOTHING, Selection
from dipstudio.document.step import Step
from dipstudio.document.step_cache import Result

_images = Cache(most=32)


@dataclass(frozen=True)
class Mask:
    """What `selection` covers shows, in the layer's own pixels; if `inverted`, the rest does.

    While it is painted on, `painted` holds what shows as a gray picture with the strokes as its
    steps, so that a stroke costs its area. `packed` is the same mask without that.
    """

    selection: Selection = NOTHING
    inverted: bool = False
    enabled: bool = True
    drawn: tuple[Selection, Drift] | None = field(default=None, compare=False, repr=False)
    painted: Result | None = None

    @property
    def is_stranded(self) -> bool:
        return self.drawn is not None and self.drawn[1].lost is not None

    @cached_property
    def packed(self) -> Mask:
        if self.painted is None:
            return self
        shown, box = self.painted.image.pixels, self.painted.box
        whole = box.union(self.selection.box)  # what a crop has cut off stays
        coverage = self.selection.coverage(whole).copy()
        coverage[box.inside(whole).slices] = FULL - shown if self.inverted else shown
        selection = Selection.of(coverage, whole.x, whole.y) or NOTHING
        return Mask(selection, self.inverted, self.enabled)

    def coverage(self, box: Box) -> Array:
        """Of any box of the layer, as uint8."""
        if self.painted and self.painted.box.overlap(box) == box:
            return cut(self.painted.image.pixels, box, "zero")
        own = self.packed.selection.coverage(box)
        return FULL - own if self.inverted else own

    def image(self, box: Box) -> Image:
        """The coverage of a layer's whole box as a gray picture; the same one again if it can."""
        if self.painted:
            return self.painted.image if self.painted.box == box else self.packed.image(box)
        key = id(self.selection), self.inverted, box
        if (image := _images.get(key)) is None:
            image = Image.adopt(np.ascontiguousarray(self.coverage(box)), 8)
            _images.put(key, image, sizes_of(image), [self.selection])
        return image

    def with_stroke(self, step: Step, box: Box) -> Mask:
        """After a painting step on its gray picture, which replaces a last one of the same id."""
        if self.painted is None or self.painted.box != box:
            return replace(self.packed, drawn=None, painted=Result(self.image(box)).then(step))
        return replace(self, painted=self.painted.without(step).then(step))

    def followed(self, old: Frame, new: Frame, within: Box) -> Mask:
        """The mask over the same content, once the layer's pixels lie in another frame."""
        was = self.drawn[1] if self.drawn else Drift()
        if (drift := was.then(old, new)) is was:
            return self
        selection = self.drawn[0] if self.drawn else self.packed.selection
        moved = selection.transformed(drift.matrix, within)
        return replace(self, selection=moved, drawn=(selection, drift), painted=None)

    def applied(self, image: Image) -> Image:
        """The image with the mask in its alpha. Labels become background where it hides them."""
        key = "masked", self.selection, self.inverted, self.painted
        if image.is_labels:
            return image.replace(pixels=memoized(image, key, lambda: self._labels(image)))
        return image.replace(alpha=memoized(image, key, lambda: self._alpha(image)))

    def _labels(self, image: Image) -> Array:
        return image.pixels * (self.coverage(image.box) >= HALF)

    def _alpha(self, image: Image) -> Array:
        coverage, out = self.coverage(image.box), np.empty(image.shape, image.pixels.dtype)

        def fill(strip: Box) -> None:
            alpha = image.peak if image.alpha is None else image.alpha[strip.slices]
            out[strip.slices] = to_levels(coverage[strip.slices] / FULL * alpha, image.bits)

        by_strips(fill, image.box)
        return out
