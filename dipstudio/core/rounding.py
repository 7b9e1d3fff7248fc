"""From values to levels: half up, and then into 0..P."""

from typing import Any

import numpy as np

from dipstudio.core import simd
from dipstudio.core.box import Array
from dipstudio.core.image import dtype_for, peak_for

# Float64 can leave an exact half a hair short (0.285 · 100 = 28.499999999999996); it still goes up.
HALF = 0.5 + 1e-9
SINGLE_ERROR = 4e-7  # of a few steps in float32, as a share of the largest number among them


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


def rounded(values: simd.Value, dtype: np.dtype, peak: Any, half: Any = HALF) -> simd.Value:
    """`to_levels` in a routine. `half` is None if it has been added, or the values are whole."""
    if dtype.kind != "f" and values.dtype.kind != "b":
        values = values if half is None else values + half
        values = simd.lesser(simd.greater(values, 0), peak)
    return values.astype(dtype)
