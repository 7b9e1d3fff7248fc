"""Turning the hue and scaling the saturation of HSI, without its angles.

A color is its intensity I plus a vector across the gray axis. The hue turns with that vector. S·I
is how far the least channel lies below I, so the vector's length follows from the new S.
"""

import math
from typing import Any

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.compiled import compiled, rows_into, rows_of
from dipstudio.core.image import Image
from dipstudio.core.levels import HALF, Writer, to_levels

_Triple = tuple[Any, Any, Any]


def recoloring_writer(
    image: Image, hue: float, saturation: float, gains: Array, low: float
) -> Writer:
    turn = cv2.Rodrigues(np.full(3, math.radians(hue) / math.sqrt(3)))[0] - 1 / 3
    settings = (*turn[:, ::2].ravel().tolist(), *gains.tolist(), float(saturation), float(low))

    def by_loop(block: Array, out: Array) -> None:
        ends = (HALF, 0.0, float(image.peak)) if image.bits else (0.0, -math.inf, math.inf)
        with rows_into(out) as rows:
            _recolor(rows_of(block), settings, ends, rows)

    def by_arrays(block: Array, out: Array) -> None:
        red, green, blue = (plane.astype(np.float64) for plane in cv2.split(block))
        planes = recolored(red, green, blue, settings)
        cv2.merge([to_levels(plane, image.bits) for plane in planes], out)

    return by_loop if _recolor.pays_off(image.width * image.height) else by_arrays


def recolored(red: Any, green: Any, blue: Any, settings: tuple[float, ...]) -> _Triple:
    """For numbers or arrays. The settings begin with what R − G and B − G add to the new vector."""
    a, b, c, d, e, f, red_gain, green_gain, blue_gain, saturation, low = settings
    first, second = red - green, blue - green
    mean = (first + second) * (1 / 3)  # above green
    level = green - low + mean
    wanted = np.minimum(saturation * (mean - np.minimum(np.minimum(first, second), 0.0)), level)
    x, y, z = a * first + b * second, c * first + d * second, e * first + f * second
    least = np.minimum(np.minimum(x, y), np.minimum(z, -1e-200))  # gray has no vector to lengthen
    scale = np.divide(wanted, least)
    return (
        low + red_gain * (level - scale * x),
        low + green_gain * (level - scale * y),
        low + blue_gain * (level - scale * z),
    )


_recolored = compiled(recolored)


@compiled
def _recolor(
    rows: Array, settings: tuple[float, ...], ends: tuple[float, float, float], out: Array
) -> None:
    """`ends` are what rounding adds, and the least and the greatest result."""
    half, least, most = ends
    for y in range(len(out)):
        row, line = rows[y], out[y]
        for x in range(len(line) // 3):
            r, g, b = np.float64(row[3 * x]), np.float64(row[3 * x + 1]), np.float64(row[3 * x + 2])
            r, g, b = _recolored(r, g, b, settings)
            line[3 * x] = np.minimum(np.maximum(r + half, least), most)
            line[3 * x + 1] = np.minimum(np.maximum(g + half, least), most)
            line[3 * x + 2] = np.minimum(np.maximum(b + half, least), most)
