"""Pages laid over each other, by the W3C's rules for compositing that OpenRaster follows."""

from collections.abc import Callable, Sequence

import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.image import Image, dtype_for, peak_for
from dipstudio.core.levels import to_levels
from dipstudio.core.palette import colored_labels
from dipstudio.core.parallel import by_strips
from dipstudio.core.statistics import span
from dipstudio.formats.base import Page

# What the backdrop b and the layer s give together, on 0..1.
BLENDS: dict[str, Callable[[Array, Array], Array]] = {
    "normal": lambda b, s: s,
    "multiply": lambda b, s: b * s,
    "screen": lambda b, s: b + s - b * s,
    "overlay": lambda b, s: np.where(b <= 0.5, 2 * b * s, 1 - 2 * (1 - b) * (1 - s)),
    "darken": np.minimum,
    "lighten": np.maximum,
    "difference": lambda b, s: np.abs(b - s),
    "add": lambda b, s: b + s,
}


def merge(layers: Sequence[Page], box: Box) -> Image:
    """A box of the visible layers blended from the bottom up, at the greatest depth among them.

    A layer that hides all below it comes out exactly as it is. Alpha is dropped if all is opaque.
    """
    layers = _showing([layer for layer in layers if layer.visible], box)
    images = [layer.image for layer in layers]
    if len(layers) == 1 and layers[0].opacity == 1 and layers[0].box.overlap(box) == box:
        return images[0].part(box.inside(layers[0].box)) if layers[0].box != box else images[0]
    images = [colored_labels(image) if image.is_labels else image for image in images]
    bits = _common_depth(layers, images)
    # Float layers among themselves keep their values; beside others they are taken as shown.
    all_float = all(image.is_float for image in images)
    spans = [(0.0, 1.0) if all_float else span(image) for image in images]
    channels = 3 if any(image.is_color for image in images) else 1
    pixels = np.empty((*box.shape, channels), dtype_for(bits))
    alpha = np.empty(box.shape, dtype_for(bits))

    def fill(strip: Box) -> None:
        color, cover = np.zeros((*strip.shape, channels)), np.zeros((*strip.shape, 1))
        for layer, image, (low, high) in zip(layers, images, spans, strict=True):
            shared = layer.box.overlap(strip)
            if shared.is_empty:
                continue
            part, here = image.part(shared.inside(layer.box)), shared.inside(strip).slices
            values = (np.atleast_3d(part.pixels).astype(np.float64) - low) / (high - low)
            opacity = np.full((*shared.shape, 1), layer.opacity)
            if part.alpha is not None:
                opacity *= part.alpha[..., None] / part.peak
            with np.errstate(all="ignore"):
                _lay_over(color[here], cover[here], values, opacity, layer.blend, all_float)
        pixels[strip.inside(box).slices] = to_levels(color * peak_for(bits), bits)
        alpha[strip.inside(box).slices] = to_levels(cover[..., 0] * peak_for(bits), bits)

    by_strips(fill, box)
    metadata = images[0].metadata if images else None
    opaque = alpha.min() >= peak_for(bits)
    planes = pixels if channels == 3 else pixels[..., 0]
    return Image.adopt(planes, bits, None if opaque else alpha, metadata)


def _showing(layers: Sequence[Page], box: Box) -> Sequence[Page]:
    """The layers from the topmost one that covers the box."""
    for index in reversed(range(len(layers))):
        layer = layers[index]
        solid = layer.opacity == 1 and layer.blend == "normal" and layer.image.alpha is None
        if solid and layer.box.overlap(box) == box:
            return layers[index:]
    return layers


def _common_depth(layers: Sequence[Page], images: Sequence[Image]) -> int | None:
    depths = {image.bits or 0 for image in images}
    if 0 in depths:
        return None
    if len(depths) == 1 and all(layer.opacity == 1 for layer in layers):
        return depths.pop()
    return max([8, *depths])


def _lay_over(
    color: Array, cover: Array, values: Array, opacity: Array, blend: str, unbounded: bool
) -> None:
    """The compositing rule of OpenRaster and SVG, in place on unmultiplied colors."""
    blended = BLENDS[blend](color, values)
    if not unbounded:
        blended = np.minimum(blended, 1)
    shown = values if blend == "normal" else values + cover * (blended - values)
    cover += opacity * (1 - cover)
    share = opacity / cover
    np.copyto(color, np.where(share == 1, shown, color + share * (shown - color)), where=share > 0)
