"""The plan that lays seeded noise over a picture."""

from collections.abc import Callable, Iterator

import numpy as np

from dipstudio.core.box import Array, Box, Margin
from dipstudio.core.explanation import Explanation, Formula, Working, concluded, number, term
from dipstudio.core.image import Image
from dipstudio.core.plans import Layout, Plan
from dipstudio.core.report import Report
from dipstudio.core.rounding import to_levels
from dipstudio.ops.restoration.noise_models import Draw

# The unrounded noisy values of a tile, from its generator, its clean values and its place.
Corrupt = Callable[[np.random.Generator, Array, Box], Array]

TILE_WIDTH, TILE_HEIGHT = 512, 32


def additive(draw: Draw) -> Corrupt:
    return lambda rng, clean, _: clean + draw(rng, clean.shape)


class Noisy(Plan):
    """Each tile has a generator of its own, so a part of the result equals that part of the whole.

    `rule` says in words what `corrupt` does. `blurred` is a float plan that stands in for the
    source's values.
    """

    def __init__(
        self,
        source: Image,
        corrupt: Corrupt,
        seed: int,
        rule: str,
        report: Report,
        blurred: Plan | None = None,
    ) -> None:
        super().__init__(source, Layout.of(source), report)
        self._corrupt = corrupt
        self._seed = seed
        self._rule = rule
        self._blurred = blurred
        self.least_rows = max(8 * TILE_HEIGHT, blurred.least_rows if blurred else 0)

    def fill(self, box: Box, out: Array) -> None:
        for tile, _, noisy in self._tiles(box):
            part = tile.overlap(box)
            values = noisy[part.inside(tile).slices]
            out[part.inside(box).slices] = to_levels(values, self.layout.bits)

    def _tiles(self, box: Box) -> Iterator[tuple[Box, Array, Array]]:
        """Each tile that the box touches, with its clean and its noisy values."""
        left, top = box.x % TILE_WIDTH, box.y % TILE_HEIGHT
        margin = Margin(left, top, -box.right % TILE_WIDTH, -box.bottom % TILE_HEIGHT)
        area = box.grown(margin).overlap(self.source.box)
        block = self._blurred.block(area) if self._blurred else self.source.pixels[area.slices]
        for y in range(area.y, area.bottom, TILE_HEIGHT):
            for x in range(area.x, area.right, TILE_WIDTH):
                tile = Box(x, y, TILE_WIDTH, TILE_HEIGHT).overlap(area)
                clean = block[tile.inside(area).slices].astype(np.float32)
                with np.errstate(all="ignore"):
                    noisy = self._corrupt(np.random.default_rng([self._seed, x, y]), clean, tile)
                yield tile, clean, noisy

    def explain(self, x: int, y: int) -> Explanation | None:
        inner = self._blurred.explain(x, y) if self._blurred else Explanation()
        if inner is None:
            return None
        ((tile, clean, noisy),) = self._tiles(Box(x, y, 1, 1))
        before, after = (np.atleast_1d(v[y - tile.y, x - tile.x]).tolist() for v in (clean, noisy))
        sums = [
            Formula(f"{number(f)} + {term(g - f)} = {number(g)}")
            for f, g in zip(before, after, strict=True)
        ]
        return concluded(Working([*inner.blocks, self._rule, *sums], after), self.layout.bits)
