"""The plan that lets a result through only inside a selection."""

import numpy as np

from dipstudio.core.explanation import Explanation
from dipstudio.core.image import LABEL_TYPE, Image, peak_for
from dipstudio.core.levels import rescaled, to_levels, without_labels
from dipstudio.core.plans import Layout, Plan
from dipstudio.core.regions import Array, Box
from dipstudio.core.statistics import span


class Confined(Plan):
    """The result inside the selection, the source outside.

    Where the two differ in kind, the one that can hold both is taken: a binary result becomes
    black and white, a float one makes the image float, and labels are 0 outside.
    """

    def __init__(self, source: Image, selection: Array, plan: Plan) -> None:
        inner = plan.layout
        self._labels = inner.dtype == LABEL_TYPE
        if self._labels:
            layout = inner
        else:
            source = without_labels(source)
            bits = None if inner.bits is None else source.bits and max(source.bits, inner.bits)
            layout = Layout.of(source, bits, source.is_color or inner.color)
        super().__init__(source, layout, plan.report)
        self._selection = selection
        self._plan = plan
        self.least_rows = plan.least_rows
        self.replay = plan.replay

    def fill(self, box: Box, out: Array) -> None:
        selected = self._selection[box.slices]
        target = np.atleast_3d(out)
        target[...] = np.atleast_3d(self._outside(box))
        if selected.any():
            inside = self._converted(self._plan.block(box))
            np.copyto(target, np.atleast_3d(inside), where=selected[..., None])

    def _outside(self, box: Box) -> Array:
        block = self.source.pixels[box.slices]
        if self._labels:
            return np.zeros(box.shape, LABEL_TYPE)
        if self.layout.bits is None:
            return block
        return rescaled(block, self.source.bits, self.layout.bits)

    def _converted(self, values: Array) -> Array:
        bits = self._plan.layout.bits
        if bits in (self.layout.bits, None):
            return values
        low, high = span(self.source) if self.layout.bits is None else (0, self.source.peak)
        return to_levels(low + values / peak_for(bits) * (high - low), self.layout.bits)

    def alpha(self, box: Box) -> Array | None:
        outside, inner = super().alpha(box), self._plan.layout
        inside = self._plan.alpha(box) if inner.bits == self.layout.bits else None
        if inside is None:
            return outside
        opaque = inside.dtype.type(peak_for(inner.bits))
        return np.where(self._selection[box.slices], inside, opaque if outside is None else outside)

    def transfer(self, levels: Array) -> Array | None:
        return self._plan.transfer(levels)

    def explain(self, x: int, y: int) -> Explanation | None:
        if not self._selection[y, x]:
            blocks, value = (
                ["The pixel lies outside the selection."],
                self._outside(Box(x, y, 1, 1)),
            )
            return Explanation(list(blocks), self._channels(value))
        inner = self._plan.explain(x, y)
        if inner is None:
            return None
        return Explanation(inner.blocks, self._channels(self._converted(np.array(inner.value))))

    def _channels(self, value: Array) -> tuple[float, ...]:
        return tuple(np.broadcast_to(value.ravel(), 3 if self.layout.color else 1).tolist())
