"""Rounding to levels, and an image at another depth or with other channels."""

from collections.abc import Callable
from typing import Any

import cv2
import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.compiled import compiled, rows_into, rows_of
from dipstudio.core.image import Image, dtype_for, peak_for
from dipstudio.core.memo import memoized
from dipstudio.core.parallel import THICK, by_strips, on_all_cores, strips
from dipstudio.core.statistics import extremes, span, used_range
from dipstudio.core.visibility import invisible

Writer = Callable[[Array, Array], object]  # takes a block, and the array for its result

# Float64 can leave an exact half a hair short (0.285 · 100 = 28.499999999999996); it still goes up.
HALF = 0.5 + 1e-9
SINGLE_ERROR = 4e-7  # of a few steps in float32, as a share of the largest number among them
LUMA_WEIGHTS = 299, 587, 114
OPENCV_5 = int(cv2.__version__.split(".")[0]) >= 5
_TABLE_SIZES = {np.uint8: 256, np.uint16: 65536 * OPENCV_5}  # of the tables that OpenCV takes


def to_levels(values: Any, bits: int | None) -> Array:
    """Round half up and clip to 0..P, NaN becoming 0. For float, only change the type."""
    values = np.asarray(values)
    dtype = dtype_for(bits)
    if bits is None or values.dtype in (dtype, bool):
        with np.errstate(over="ignore"):
            return values.astype(dtype, copy=False)
    if values.dtype.kind != "f":
        return np.clip(values, 0, min(peak_for(bits), np.iinfo(values.dtype).max)).astype(dtype)
    raised = np.asarray(values + values.dtype.type(HALF))
    raised.clip(0, peak_for(bits), out=raised)
    if np.isnan(raised.max(initial=0)):
        np.fmax(raised, 0, out=raised)
    return raised.astype(dtype)


def round_into(
    values: Array, bits: int, out: Array, slack: float | None = None, signed: bool = True
) -> None:
    """`to_levels` in one pass, for a block of finite values below 2³¹.

    What falls short of a half by less than `slack` goes up too. By default that is the error of a
    few steps in the values' own precision. It is quicker if none can be negative, so not `signed`.
    """
    if slack is None:
        slack = HALF - 0.5 if values.dtype == np.float64 else SINGLE_ERROR * peak_for(bits)
    if signed or bits > 8:
        cv2.addWeighted(values, 1, values, 0, slack, out, depth_code(out))
    else:
        cv2.convertScaleAbs(values, out, 1, slack)
    keep_within(bits, out)


def keep_within(bits: int, out: Array) -> None:
    """Clip whole levels to P in place, where their type holds more."""
    if bits not in (8, 16):
        out.clip(0, peak_for(bits), out=out)


def depth_code(array: Array) -> int:
    """OpenCV's name for the type of an image's pixels."""
    return {1: cv2.CV_8U, 2: cv2.CV_16U, 4: cv2.CV_32F}[array.itemsize]


def look_up(table: Array, block: Array, out: Array | None = None) -> Array:
    """Each level of an integer block replaced by its entry in the table."""
    size = _TABLE_SIZES.get(block.dtype.type)
    if not size or block.ndim < 2 or (size > 256 and block.size < size):
        return table.take(block, out=out, mode="clip")
    if out is not None and not out[:1].flags.c_contiguous:
        out[...] = look_up(table, block)
        return out
    return cv2.LUT(block, table if len(table) == size else np.resize(table, size), dst=out)


def mapped(compute: Callable[[Array], Array], array: Array) -> Array:
    """A pixel-by-pixel function of a large array, by strips so that temporaries stay small."""
    sample = compute(array[:1, :1])
    out = np.empty(array.shape[:2] + sample.shape[2:], sample.dtype)

    def fill(strip: Box) -> None:
        out[strip.slices] = compute(array[strip.slices])

    by_strips(fill, Box.of(array.shape), thin=True)
    return out


def tiled(pattern: Array, shape: tuple[int, int]) -> Image:
    """A small uint8 pattern repeated over a picture's area, from the top left."""
    height, width = shape
    repeats = -(-height // pattern.shape[0]), -(-width // pattern.shape[1])
    return Image.adopt(np.tile(pattern, repeats)[:height, :width], 8)


def rescaled(array: Array, bits: int | None, new_bits: int | None) -> Array:
    """Levels carried from 0..P of one depth to 0..P of another, float standing for 0..1."""
    if bits == new_bits:
        return array
    gain = peak_for(new_bits) / peak_for(bits)
    if bits is None:
        return mapped(lambda block: to_levels(block.astype(np.float64) * gain, new_bits), array)
    table = to_levels(np.arange(1 << bits) * gain, new_bits)
    return mapped(lambda block: look_up(table, block), array)


def stretched(array: Array, ends: tuple[float, float], bits: int | None) -> Array:
    """Values carried from a range to 0..P of a depth."""
    low, high = ends
    gain = peak_for(bits) / (high - low)
    return mapped(lambda block: to_levels((block.astype(np.float64) - low) * gain, bits), array)


def as_bytes(image: Image) -> Array:
    """The levels in use as 0..255, for methods that take 8 bits."""
    if image.bits and image.bits <= 8:
        return rescaled(image.pixels, image.bits, 8)
    return stretched(image.pixels, used_range(image), 8)


def at_depth(image: Image, bits: int | None, rescale: bool = True) -> Image:
    """The image at another depth: its span carried to the new 0..P, or its values kept."""
    if image.bits == bits and not image.is_labels:
        return image
    if not rescale:
        pixels = mapped(lambda block: to_levels(block.astype(np.float32), bits), image.pixels)
    elif image.bits is None:
        pixels = stretched(image.pixels, span(image), bits)
    else:
        pixels = rescaled(image.pixels, image.bits, bits)
    alpha = None if image.alpha is None else rescaled(image.alpha, image.bits, bits)
    return image.replace(pixels=pixels, bits=bits, alpha=alpha, report=None)


def without_labels(image: Image) -> Image:
    """Labels as plain numbers: 16-bit where they fit, else float."""
    if not image.is_labels:
        return image
    bits = 16 if extremes(image)[1] <= 65535 else None
    return _derived(image, "numbers", lambda block: block.astype(dtype_for(bits)), bits)


def luma(image: Image) -> Image:
    """The BT.601 luma 0.299 R + 0.587 G + 0.114 B; a gray image is its own."""
    return _weighted(image, "luma", LUMA_WEIGHTS)


def intensity(image: Image) -> Image:
    """The I of HSI, (R + G + B) / 3; a gray image is its own."""
    return _weighted(image, "intensity", (1, 1, 1))


def channel(image: Image, index: int) -> Image:
    """One of red, green and blue as a gray image."""

    def extract(block: Array, out: Array) -> None:
        cv2.extractChannel(block, index, out)

    return _plane(image, f"channel {index}", lambda: extract, THICK)


def as_color(image: Image) -> Image:
    if image.is_color:
        return image
    image = without_labels(image)
    return image.replace(pixels=cv2.merge([image.pixels] * 3), report=None)


def foreground(image: Image) -> Image:
    """The binary image of the pixels that are visible, and neither zero nor NaN."""
    binary = image if image.is_binary else _nonzero(image)
    if (hidden := invisible(image)) is None:
        return binary
    seen = memoized(image.select(None), "visible foreground", lambda: binary.pixels & ~hidden)
    return binary.replace(pixels=seen)


def _nonzero(image: Image) -> Image:
    def nonzero(block: Array) -> Array:
        found = np.abs(block) > 0 if image.is_float else block != 0
        if image.is_color:
            found = found[..., 0] | found[..., 1] | found[..., 2]
        return found.view(np.uint8)

    return _derived(image, "foreground", nonzero, 1)


def channel_mixer(image: Image, weights: tuple[int, int, int]) -> Writer:
    """Writes the weighted mean of red, green and blue, exactly rounded."""
    total, bits = sum(weights), image.bits
    slack = 1 / (4 * total)  # means are multiples of 1 / total, so none is this near below a half

    def by_loop(block: Array, out: Array) -> None:
        with rows_into(out) as rows:
            _mix(rows_of(block), weights, HALF if bits else 0.0, rows)

    def in_single(block: Array, out: Array) -> None:
        means = cv2.transform(block.astype(np.float32), np.array([weights]) / total)
        round_into(means, bits or 8, out, slack, signed=False)

    def in_full(block: Array, out: Array) -> None:
        wide = np.float64 if bits is None else np.uint32
        mixed = np.full(out.shape, 0 if bits is None else total // 2, wide)
        for plane, weight in zip(cv2.split(block), weights, strict=True):
            mixed += np.multiply(plane, weight, dtype=wide)
        out[...] = mixed / total if bits is None else mixed // total

    if _mix.pays_off(image.width * image.height):
        return by_loop
    return in_single if bits and SINGLE_ERROR * image.peak < slack else in_full


@compiled
def _mix(rows: Array, weights: tuple[int, int, int], half: float, out: Array) -> None:
    red, green, blue = float(weights[0]), float(weights[1]), float(weights[2])
    total = red + green + blue
    share = 1 / total
    for y in range(len(out)):
        row, line = rows[y], out[y]
        for x in range(len(line)):
            mixed = red * row[3 * x] + green * row[3 * x + 1] + blue * row[3 * x + 2]
            line[x] = np.int32(mixed * share + half) if half else np.divide(mixed, total)


def _weighted(image: Image, name: str, weights: tuple[int, int, int]) -> Image:
    if not image.is_color:
        return image
    return _plane(image, name, lambda: channel_mixer(image, weights), 1 / 2)


def _plane(image: Image, name: str, writer: Callable[[], Writer], share: float) -> Image:
    """A gray image at the depth of a color one, written in strips of so many times the usual."""

    def compute() -> Array:
        out, write = np.empty(image.shape, image.pixels.dtype), writer()
        parts = strips(image.box, share=share)
        on_all_cores(lambda part: write(image.pixels[part.slices], out[part.slices]), parts)
        return out

    return image.replace(pixels=memoized(image.select(None), name, compute), report=None)


def _derived(image: Image, name: str, compute: Callable[[Array], Array], bits: int | None) -> Image:
    pixels = memoized(image.select(None), name, lambda: mapped(compute, image.pixels))
    alpha = None if image.alpha is None else rescaled(image.alpha, image.bits, bits)
    return image.replace(pixels=pixels, bits=bits, alpha=alpha, report=None)
