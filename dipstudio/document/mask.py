"""A layer's mask: how much of each of its pixels shows."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.image import Image
from dipstudio.core.levels import to_levels
from dipstudio.core.memo import memoized
from dipstudio.core.parallel import by_strips
from dipstudio.document.frames import Drift, Frame
from dipstudio.document.selection import FULL, NOTHING, Selection


@dataclass(frozen=True)
class Mask:
    """What `selection` covers shows, in the layer's own pixels; if `inverted`, the rest does."""

    selection: Selection = NOTHING
    inverted: bool = False
    enabled: bool = True
    drawn: tuple[Selection, Drift] | None = field(default=None, compare=False, repr=False)

    @property
    def is_stranded(self) -> bool:
        return self.drawn is not None and self.drawn[1].lost is not None

    def coverage(self, box: Box) -> Array:
        """Of any box of the layer, as uint8."""
        own = self.selection.coverage(box)
        return FULL - own if self.inverted else own

    def followed(self, old: Frame, new: Frame, within: Box) -> Mask:
        """The mask over the same content, once the layer's pixels lie in another frame."""
        selection, was = self.drawn or (self.selection, Drift())
        if (drift := was.then(old, new)) is was:
            return self
        moved = selection.transformed(drift.matrix, within)
        return replace(self, selection=moved, drawn=(selection, drift))

    def applied(self, image: Image) -> Image:
        """The image with the mask in its alpha. Labels become background where it hides them."""
        key = "masked", self.selection, self.inverted
        if image.is_labels:
            return image.replace(pixels=memoized(image, key, lambda: self._labels(image)))
        return image.replace(alpha=memoized(image, key, lambda: self._alpha(image)))

    def _labels(self, image: Image) -> Array:
        return image.pixels * (self.selection.mask(image.box) != self.inverted)

    def _alpha(self, image: Image) -> Array:
        coverage, out = self.coverage(image.box), np.empty(image.shape, image.pixels.dtype)

        def fill(strip: Box) -> None:
            alpha = image.peak if image.alpha is None else image.alpha[strip.slices]
            out[strip.slices] = to_levels(coverage[strip.slices] / FULL * alpha, image.bits)

        by_strips(fill, image.box)
        return out
