"""What every way of resampling is."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.image import Image
from dipstudio.core.parallel import strips
from dipstudio.ops.geometry.interpolation import Sampler


class Resampler(ABC):
    """Computes the pixels of a warped image. Its alpha only weights them."""

    is_exact = True  # False where a pixel may be a level off

    def __init__(self, source: Image, sampler: Sampler, shape: tuple[int, int]) -> None:
        self.source = source
        self.sampler = sampler
        self.shape = shape

    @abstractmethod
    def fill(self, box: Box, out: Array) -> None:
        """Write a box of the result into `out`. Called on several threads at once."""

    def pieces(self, box: Box) -> list[Box]:
        return strips(box)

    @cached_property
    def _listed(self) -> Array:
        """The source's pixels in raster order, one to a row."""
        listed = np.ascontiguousarray(self.source.pixels).reshape(-1, 1 + 2 * self.source.is_color)
        listed.flags.writeable = False
        return listed
