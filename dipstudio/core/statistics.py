"""Ranges and histograms. NaN and infinity are left out, and a selection confines the counts."""

from dataclasses import dataclass

import cv2
import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.errors import UnsuitableImage
from dipstudio.core.image import Image
from dipstudio.core.memo import memoized
from dipstudio.core.parallel import by_strips


def finite_range(array: Array) -> tuple[float, float]:
    """The least and greatest finite value; (inf, −inf) where there is none."""
    low, high = float(array.min(initial=np.inf)), float(array.max(initial=-np.inf))
    if np.isfinite(low) and np.isfinite(high):
        return low, high
    finite = array[np.isfinite(array)]
    return float(finite.min(initial=np.inf)), float(finite.max(initial=-np.inf))


def extremes(image: Image) -> tuple[float, float]:
    """The finite minimum and maximum of the whole image; (0, 0) where there is none."""

    def of_strip(strip: Box) -> tuple[float, float]:
        block = image.pixels[strip.slices]
        return finite_range(block) if image.is_float else (float(block.min()), float(block.max()))

    def compute() -> tuple[float, float]:
        lows, highs = zip(*by_strips(of_strip, image.box), strict=True)
        return (min(lows), max(highs)) if min(lows) <= max(highs) else (0.0, 0.0)

    return memoized(image.select(None), "extremes", compute)


def finite_values(image: Image) -> Array:
    """The selected finite values of all channels, as a flat copy."""
    values = image.pixels if image.selection is None else image.pixels[image.selection]
    return values[np.isfinite(values)]


def span(image: Image) -> tuple[float, float]:
    """What stands for 0..P in a formula: for float 0..1 if the data lies within, else its range.

    The two ends always differ: a flat image outside 0..1 spans from 0 to its value.
    """
    if image.bits is not None:
        return 0, image.peak
    low, high = extremes(image)
    if low >= 0 and high <= 1:
        return 0.0, 1.0
    return (low, high) if low < high else (min(low, 0.0), max(high, 0.0))


@dataclass(frozen=True)
class Histogram:
    """The count of each level. For float, `levels` are the centers of equal bins over the span."""

    counts: Array
    levels: Array
    bin_width: float = 1.0

    @property
    def total(self) -> int:
        return int(self.counts.sum())

    @property
    def pdf(self) -> Array:
        return self.counts / max(self.total, 1)

    @property
    def cdf(self) -> Array:
        return np.cumsum(self.counts) / max(self.total, 1)

    @property
    def mean(self) -> float:
        return float((self.pdf * self.levels).sum())

    @property
    def std(self) -> float:
        return float(np.sqrt((self.pdf * (self.levels - self.mean) ** 2).sum()))

    @property
    def median(self) -> float:
        """The middle value; between two middle values, their mean."""
        ranks = [(self.total - 1) // 2, self.total // 2]
        places = np.searchsorted(np.cumsum(self.counts), ranks, side="right")
        return float(self.levels[np.minimum(places, len(self.levels) - 1)].mean())

    @property
    def entropy(self) -> float:
        used = self.pdf[self.counts > 0]
        return float(abs((used * np.log2(used)).sum()))

    @property
    def nbytes(self) -> int:
        return self.counts.nbytes + self.levels.nbytes


def histograms(image: Image, float_bins: int = 256) -> list[Histogram]:
    """One histogram for each channel, of the selected pixels."""
    if image.bits is None:
        return memoized(image, ("histograms", float_bins), lambda: _binned(image, float_bins))
    return memoized(image, "histograms", lambda: _counted(image))


def histogram_of(gray: Image, float_bins: int = 256) -> Histogram:
    """The histogram of a gray image, which must have something to count."""
    (found,) = histograms(gray, float_bins)
    if found.total == 0:
        raise UnsuitableImage("there is no selected pixel with a finite value to count")
    return found


def _counted(image: Image) -> list[Histogram]:
    size = image.peak + 1

    def of_strip(strip: Box) -> Array:
        # By strips, because OpenCV counts in float32, which is exact only up to 2^24.
        block = image.pixels[strip.slices]
        mask = None if image.selection is None else image.selection[strip.slices].view(np.uint8)
        channels = range(3 if image.is_color else 1)
        counts = [cv2.calcHist([block], [c], mask, [size], [0, size]).ravel() for c in channels]
        return np.array(counts, np.int64)

    levels = np.arange(size, dtype=np.float64)
    return [Histogram(counts, levels) for counts in np.sum(by_strips(of_strip, image.box), axis=0)]


def _binned(image: Image, bins: int) -> list[Histogram]:
    low, high = span(image)
    width = (high - low) / bins

    def count(values: Array) -> Array:
        places = (values[np.isfinite(values)].astype(np.float64) - low) / width
        return np.bincount(np.minimum(places.astype(np.intp), bins - 1), minlength=bins)

    def of_strip(strip: Box) -> Array:
        block = np.atleast_3d(image.pixels[strip.slices])
        if image.selection is not None:
            block = block[image.selection[strip.slices]]
        return np.array([count(block[..., c]) for c in range(block.shape[-1])])

    levels = low + (np.arange(bins) + 0.5) * width
    total = np.sum(by_strips(of_strip, image.box), axis=0)
    return [Histogram(counts, levels, width) for counts in total]
