"""Pages laid over each other, by the W3C's rules for compositing that OpenRaster follows."""

from collections.abc import Callable, Sequence

import numpy as np

from dipstudio.core.image import Image, Metadata, dtype_for, peak_for
from dipstudio.core.levels import at_depth, to_levels
from dipstudio.core.parallel import by_strips
from dipstudio.core.regions import Array, Box
from dipstudio.formats.arrays import image_of
from dipstudio.formats.base import Page

# The color where a layer covers what lies below, both on 0..1.
BLENDS: dict[str, Callable[[Array, Array], Array]] = {
    "normal": lambda below, layer: layer,
    "multiply": lambda below, layer: below * layer,
    "screen": lambda below, layer: below + layer - below * layer,
    "overlay": lambda below, layer: np.where(
        below <= 0.5, 2 * below * layer, 1 - 2 * (1 - below) * (1 - layer)
    ),
    "darken": np.minimum,
    "lighten": np.maximum,
    "difference": lambda below, layer: np.abs(below - layer),
    "add": lambda below, layer: np.minimum(below + layer, 1),
}


def merge(pages: Sequence[Page], shape: tuple[int, int]) -> Image:
    """The visible pages on a clear canvas, at their greatest depth; float counts as 16 bits."""
    shown = [(page, at_depth(page.image, page.image.bits or 16)) for page in pages if page.visible]
    bits = max((image.bits or 16 for _, image in shown), default=8)
    channels = 3 if any(image.is_color for _, image in shown) else 1
    samples = np.empty((*shape, channels + 1), dtype_for(bits))

    def fill(strip: Box) -> None:
        canvas = np.zeros((*strip.shape, channels + 1), np.float32)
        for page, image in shown:
            box = image.box.moved(page.x, page.y).overlap(strip)
            if not box.is_empty:
                part = image.part(box.moved(-page.x, -page.y))
                _lay(canvas[box.inside(strip).slices], part, page)
        samples[strip.slices] = to_levels(canvas * peak_for(bits), bits)

    by_strips(fill, Box.of(shape))
    merged = image_of(samples, bits, shown[0][1].metadata if shown else Metadata())
    return merged.replace(alpha=None) if samples[..., -1].min() == merged.peak else merged


def _lay(canvas: Array, part: Image, page: Page) -> None:
    peak = np.float32(part.peak)
    below, under = canvas[..., :-1], canvas[..., -1:]
    layer = np.atleast_3d(part.pixels) / peak
    cover = page.opacity * (1 if part.alpha is None else part.alpha[..., None] / peak)
    layer = layer + under * (BLENDS[page.blend](below, layer) - layer)
    total = cover + under * (1 - cover)
    below += (layer - below) * (cover / np.where(total > 0, total, 1))
    under[...] = total
