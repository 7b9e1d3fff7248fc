"""Color maps, as tables of 256 colors from the lowest level to the highest."""

import functools
import typing
from typing import Literal

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.rounding import to_levels
from dipstudio.ops.color import spaces

MapName = Literal[
    "gray", "viridis", "inferno", "magma", "plasma", "cividis", "turbo", "jet", "hot", "bone",
    "twilight", "diverging",
]  # fmt: skip
MAP_NAMES: tuple[str, ...] = typing.get_args(MapName)

_BLUE_WHITE_RED = [(35, 15, -55), (97, 0, 0), (35, 55, 35)]  # in Lab: both ends are equally dark


@functools.cache
def color_map(name: str) -> Array:
    """The read-only 256 × 3 uint8 RGB table of one of `MAP_NAMES`.

    "diverging" is for signed values, and is white in the middle. "twilight" is for angles, and
    ends as it begins.
    """
    ramp = np.arange(256, dtype=np.uint8)
    if name == "gray":
        table = np.stack([ramp] * 3, axis=1)
    elif name == "diverging":
        lab = [np.interp(ramp, (0, 127.5, 255), ends) for ends in np.transpose(_BLUE_WHITE_RED)]
        table = to_levels(255 * spaces.to_rgb(np.transpose(lab), "lab"), 8)
    else:
        table = cv2.applyColorMap(ramp[None], getattr(cv2, f"COLORMAP_{name.upper()}"))[0, :, ::-1]
    table = np.ascontiguousarray(table)
    table.flags.writeable = False
    return table
