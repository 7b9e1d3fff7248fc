"""The quickest way to give what a table of levels gives."""

from functools import partial

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.image import dtype_for
from dipstudio.core.levels import SINGLE_ERROR, Writer, depth_code, keep_within, look_up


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


def line_writer(gain: float, offset: float) -> Writer:
    """gain·r + offset of floats, in double precision and in as few passes as may be."""

    def write(block: Array, out: Array) -> None:
        values = block if abs(gain) == 1 else np.multiply(block, gain, dtype=np.float64)
        combine = np.subtract if gain == -1 else np.add
        # One step on two floats is rounded alike in either precision.
        is_single = values is block and np.float64(np.float32(offset)) == offset
        combine(offset, values, out=out, dtype=np.float32 if is_single else np.float64)

    return write


def _line(gain: float, offset: float, bits: int, block: Array, out: Array) -> None:
    if bits <= 8 and min(gain, offset) >= 0:
        cv2.convertScaleAbs(block, out, gain, offset)
    else:
        cv2.addWeighted(block, gain, block, 0, offset, out, depth_code(out))
    keep_within(bits, out)
