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

_FEW_PIXELS = 1 << 16  # that NumPy is through with before one could notice


def resampler(source: Image, sampler: Sampler, shape: tuple[int, int]) -> Resampler:
    """The quickest that is accurate enough, for a result of this shape."""
    return _choice(source, sampler, shape[0] * shape[1])(source, sampler, shape)


def _choice(source: Image, sampler: Sampler, pixels: int) -> type[Resampler]:
    linear = sampler.inverse[:2, :2]
    if sampler.method == NEAREST:
        is_whole = sampler.is_affine and (sampler.inverse % 1 == 0).all()
        keeps_size = (np.abs(linear).sum(axis=0) == 1).all()
        return Rearranged if is_whole and keeps_size else Nearest
    if sampler.is_upright:
        return Separable
    if pixels < _FEW_PIXELS:
        return Literal
    is_bilinear = sampler.method == BILINEAR and sampler.stretch == (1, 1)
    # Earlier versions place samples on steps of 1/32 pixel.
    if not (is_bilinear and OPENCV_5) or sampler.replicate:
        return Gathered
    # Single precision shows above 8 bits, and so does OpenCV's rounding of a shear's many halves.
    shows = (source.bits or 32) > 8 or not (linear.all() or sampler.lens.size)
    return Literal if shows and pixels < 4 * _FEW_PIXELS else Bilinear
