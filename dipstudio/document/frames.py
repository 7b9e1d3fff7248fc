"""Where the pixels of one result lie among those of another."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.transforms import IDENTITY, is_identity


@dataclass(frozen=True, eq=False)
class Frame:
    """`matrix` takes a place on the base to this result.

    The base is the source, or else the last result whose step has no transform. Two of those are
    the same base if the same operation made them, in the same way, from the same frame.
    """

    base: object = None
    matrix: Array = field(default_factory=lambda: IDENTITY)

    def then(self, transform: Array | None, way: object) -> Frame:
        """The frame after a step; `way` says what it did, in case it has no transform."""
        if transform is None:
            return Frame((self.base, self.matrix.round(9).tolist(), way))
        return self if transform is IDENTITY else Frame(self.base, transform @ self.matrix)

    def to(self, other: Frame) -> Array | None:
        """The matrix that takes a place here to the same content there, if there is one."""
        if other is self:
            return IDENTITY
        if other.base != self.base:
            return None
        matrix = other.matrix @ np.linalg.inv(self.matrix)
        return IDENTITY if is_identity(matrix) else matrix


class Drift(NamedTuple):
    """How far something has followed its content since it was drawn.

    It is always moved from where it was drawn, so that roundings do not add up. `lost` is the
    last frame that it could follow into, if it is stranded.
    """

    matrix: Array = IDENTITY
    lost: Frame | None = None

    def then(self, old: Frame, new: Frame) -> Drift:
        old = self.lost or old
        if (matrix := old.to(new)) is None:
            return Drift(self.matrix, old)
        return self if matrix is IDENTITY and not self.lost else Drift(matrix @ self.matrix)
