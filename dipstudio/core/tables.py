"""The quickest ways to give what a table of levels gives, or a straight line."""

from functools import partial

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.compiled import compiled, rows_into, rows_of
from dipstudio.core.image import Image, dtype_for, peak_for
from dipstudio.core.levels import (
    HALF,
    SINGLE_ERROR,
    Writer,
    depth_code,
    keep_within,
    look_up,
    to_levels,
)


def writer(table: Array, values: Array, bits: int | None) -> Writer:
    """A straight line where that gives the table's every entry, which is several times quicker.

    `values` are the entries unrounded, and `bits` is their depth.
    """
    peak = len(table) - 1
    levels = np.arange(len(table), dtype=dtype_for(peak.bit_length()))
    if table.dtype == levels.dtype:
        if np.array_equal(table, levels):
            return lambda block, out: np.copyto(out, block)
        if np.array_equal(table, levels[::-1]):
            return lambda block, out: np.subtract(peak, block, out=out)
    if table.dtype == np.float32 and np.array_equal(table, levels / np.float32(peak)):
        return lambda block, out: np.divide(block, np.float32(peak), out=out)
    if table.dtype == np.uint16 and peak == 255 and np.array_equal(table, levels * table[1]):
        return lambda block, out: np.multiply(block, table[1], out=out)
    if bits is not None and peak >= 255:
        step = peak // 255
        middle = step * int(np.abs(table[:-1:step] - table[[0, -1]].mean()).argmin())
        gain = float(values[middle + 1]) - float(values[middle])
        offset = float(values[middle]) - gain * middle
        error = SINGLE_ERROR / 2 * (abs(gain) * peak + abs(offset))

        def fits(nudge: float) -> bool:
            out = np.empty_like(table)[None]
            _line(gain, offset + nudge, bits, levels[None], out)
            return np.array_equal(out[0], table)

        # The nudge makes halves go up. With room on both sides, no order of rounding matters.
        if error < 0.1 and fits(error) and fits(3 * error):
            return partial(_line, gain, offset + 2 * error, bits)
    return partial(look_up, table)


def line_writer(image: Image, gain: float, offset: float, bits: int | None) -> Writer:
    """gain·r + offset of a float image, in double precision."""

    def by_loop(block: Array, out: Array) -> None:
        with rows_into(out) as rows:
            peak = float(peak_for(bits)) if bits else 0.0
            _straight(rows_of(block).ravel(), float(gain), float(offset), peak, rows.ravel())

    def by_arrays(block: Array, out: Array) -> None:
        with np.errstate(all="ignore"):
            values = np.multiply(block, gain, dtype=np.float64)
            values += offset
            out[...] = to_levels(values, bits) if bits else values

    return by_loop if _straight.pays_off(image.width * image.height) else by_arrays


@compiled
def _straight(values: Array, gain: float, offset: float, peak: float, out: Array) -> None:
    """A peak of 0 stands for a float result."""
    if peak:
        for index in range(len(out)):
            raised = gain * values[index] + offset + HALF
            out[index] = np.int32(min(raised, peak) if raised > 0 else 0.0)
    else:
        for index in range(len(out)):
            out[index] = gain * values[index] + offset


def _line(gain: float, offset: float, bits: int, block: Array, out: Array) -> None:
    if bits <= 8 and min(gain, offset) >= 0:
        cv2.convertScaleAbs(block, out, gain, offset)
    else:
        cv2.addWeighted(block, gain, block, 0, offset, out, depth_code(out))
    keep_within(bits, out)
