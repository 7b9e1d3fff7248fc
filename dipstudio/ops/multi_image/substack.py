"""Some of a stack's planes."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Annotated

from dipstudio.core.errors import ParameterError
from dipstudio.core.operation import Family, Takes, operation
from dipstudio.core.parameters import Text
from dipstudio.core.stack import AXIS_NAMES, Axes, Stack

_Numbers = Annotated[str, Text()]
_RUN = re.compile(r"([1-9]\d{0,8})(?:-([1-9]\d{0,8})(?:-([1-9]\d{0,8}))?)?")


@operation(
    Family.SEVERAL,
    Takes.STACK,
    keywords="keep slices frames planes",
    confined=False,
    draft=False,
)
def substack(
    stack: Stack,
    channel_numbers: _Numbers = "all",
    slice_numbers: _Numbers = "all",
    frame_numbers: _Numbers = "all",
) -> Stack:
    """Keep some channels, slices or frames, in the order in which they are listed.

    They count from 1. Write 3 for one, 1,4 for two, 2-9 for a run, 9-2 for that run backwards, and
    2-9-3 for every third of it. The distance or time between planes is kept if it stays even.

    Args:
        channel_numbers: The channels to keep.
        slice_numbers: The slices to keep.
        frame_numbers: The frames to keep.
    """
    axes, texts = stack.axes, {"t": frame_numbers, "z": slice_numbers, "c": channel_numbers}
    t, z, c = (_places(axes, axis, text) for axis, text in texts.items())
    kept = replace(
        axes,
        frames=len(t),
        slices=len(z),
        channels=tuple(axes.channels[at] for at in c),
        z_step=_stride(z, axes.z_step),
        interval=_stride(t, axes.interval),
    )
    return Stack.lazy(kept, lambda at: stack.plane(t[at.t], z[at.z], c[at.c]))


def _places(axes: Axes, axis: str, text: str) -> list[int]:
    words = re.findall(r"[^\s,]+", re.sub(r"\s*[-–]\s*", "-", text.lower()))
    if words in ([], ["all"]):
        return list(range(axes.sizes[axis]))
    places: list[int] = []
    for word in words:
        if not (run := _RUN.fullmatch(word)):
            name = f"{AXIS_NAMES[axis]}_numbers"
            raise ParameterError(f"{name} must be all, or such as 3 or 1,4 or 2-9, not {word!r}")
        first, last, stride = int(run[1]) - 1, int(run[2] or run[1]) - 1, int(run[3] or 1)
        axes.check({axis: max(first, last)})
        way = 1 if first <= last else -1
        places += range(first, last + way, stride * way)
    return places


def _stride(places: list[int], step: float | None) -> float | None:
    strides = {later - earlier for earlier, later in pairwise(places)} or {1}
    return (step * abs(strides.pop()) or None) if step and len(strides) == 1 else None
