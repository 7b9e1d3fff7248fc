"""The ways to compute a warp. Each gives any box of a result just as it gives the whole."""

import numpy as np

from dipstudio.core.image import Image
from dipstudio.core.levels import OPENCV_5
from dipstudio.ops.geometry.interpolation import BILINEAR, NEAREST, Sampler
from dipstudio.ops.geometry.resampling.base import Resampler
from dipstudio.ops.geometry.resampling.literal import Literal
from dipstudio.ops.geometry.resampling.separable import Separable
from dipstudio.ops.geometry.resampling.slanted import Bilinear, Gathered
from dipstudio.ops.geometry.resampling.whole_pixels import Nearest, Rearranged

_MANY_PIXELS = 1 << 20  # from which enlarging is worth some halves rounded to even
_FEW_PIXELS = 1 << 16  # that NumPy is through with before one could notice


def resampler(source: Image, sampler: Sampler, shape: tuple[int, int]) -> Resampler:
    """The quickest that is accurate enough, for a result of this shape."""
    return _choice(source, sampler, shape)(source, sampler, shape)


def _choice(source: Image, sampler: Sampler, shape: tuple[int, int]) -> type[Resampler]:
    linear, pixels = sampler.inverse[:2, :2], shape[0] * shape[1]
    if sampler.method == NEAREST:
        is_whole = sampler.is_affine and (sampler.inverse % 1 == 0).all()
        keeps_size = (np.abs(linear).sum(axis=0) == 1).all()
        return Rearranged if is_whole and keeps_size else Nearest
    # Earlier versions of OpenCV place samples on steps of 1/32 pixel.
    suits_opencv = sampler.method == BILINEAR and sampler.stretch == (1, 1) and OPENCV_5
    if sampler.is_upright:
        is_large = source.width * source.height >= _MANY_PIXELS and (source.bits or 32) >= 8
        return (
            Bilinear
            if suits_opencv and is_large and _enlarges(source, sampler, shape)
            else Separable
        )
    if pixels < _FEW_PIXELS:
        return Literal
    if not suits_opencv or sampler.replicate:
        return Gathered
    # Single precision shows above 8 bits, and so does OpenCV's rounding of a shear's many halves.
    shows = (source.bits or 32) > 8 or not (linear.all() or sampler.lens.size)
    return Literal if shows and pixels < 4 * _FEW_PIXELS else Bilinear


def _enlarges(source: Image, sampler: Sampler, shape: tuple[int, int]) -> bool:
    """Whether an upright map stretches the source over all of the result."""
    ends = sampler.places(np.array([0, shape[1] - 1]), np.array([0, shape[0] - 1]))
    covers = all(map(np.all, map(sampler.touches, ends, (source.width, source.height))))
    return covers and bool((sampler.inverse.diagonal()[:2] < 1).all())
