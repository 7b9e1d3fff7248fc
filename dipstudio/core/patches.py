"""Copies of an array that differ in a few boxes, at the cost of those boxes.

Arrays never change, so a stroke needs a whole new one. But the memory of an earlier state that
nobody refers to any more is nearly right already: only the strokes between the two are mended.
"""

from __future__ import annotations

import threading
import weakref
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.cache import BUDGET, Cache
from dipstudio.core.image import Image

Patches = Sequence[tuple[Box, Array]]

SMALL = 1 << 20  # bytes, which are as quickly copied
_FARTHEST = 64  # states between a spare and the array that it is to equal


@dataclass(frozen=True, eq=False)
class _State:
    """An array's content, as where it differs from its parent's."""

    parent: _State | None = None
    boxes: Sequence[Box] = ()
    depth: int = 0

    def differences(self, other: _State) -> set[Box] | None:
        boxes: set[Box] = set()
        deep = self
        for _ in range(_FARTHEST):
            if deep is other:
                return boxes
            deep, other = (deep, other) if deep.depth >= other.depth else (other, deep)
            assert deep.parent is not None
            boxes.update(deep.boxes)
            deep = deep.parent
        return None


@dataclass(eq=False)
class _Family:
    """The arrays that come from one, and the memory of those that have gone."""

    spares: deque[tuple[_State, Array]] = field(default_factory=lambda: deque(maxlen=2))


_known: dict[int, tuple[_Family, _State]] = {}  # by the id of each living array
_families: weakref.WeakSet[_Family] = weakref.WeakSet()
_lock = threading.Lock()


def patched(array: Array, patches: Patches) -> Array:
    """A copy of an array with these blocks put in."""
    out = array.copy() if array.nbytes < SMALL else _recycled(array, [box for box, _ in patches])
    for box, block in patches:
        out[box.slices] = block
    return out


def _recycled(array: Array, boxes: Sequence[Box]) -> Array:
    with _lock:
        if id(array) not in _known:
            _enter(array, _Family(), _State())
        family, state = _known[id(array)]
        was, memory = family.spares.pop() if family.spares else (None, None)
        _limit_spares(family)
    stale = was.differences(state) if was else None
    if memory is None:
        memory = np.empty(array.shape, array.dtype)
    for box in [Box.of(array.shape)] if stale is None else stale:
        memory[box.slices] = array[box.slices]
    # NumPy's views refer to the last array before foreign memory, so this one outlives them all.
    holder = np.frombuffer(memory.data, array.dtype)
    out = holder.reshape(array.shape)
    state = _State(state, boxes, state.depth + 1)
    weakref.finalize(holder, family.spares.append, (state, memory)).atexit = False
    with _lock:
        _enter(out, family, state)
    return out


def _enter(array: Array, family: _Family, state: _State) -> None:
    _known[id(array)] = family, state
    _families.add(family)
    weakref.finalize(array, _known.pop, id(array)).atexit = False


def _limit_spares(wanted: _Family) -> None:
    others = [family for family in _families if family is not wanted]
    if sum(memory.nbytes for each in others for _, memory in list(each.spares)) > BUDGET // 4:
        for family in others:
            family.spares.clear()


class PatchOrigin(NamedTuple):
    """The image that another was patched from, and the boxes, none overlapping, that differ."""

    image: Image
    boxes: Sequence[Box]


_origins = Cache(most=64)


def note_origin(image: Image, origin: PatchOrigin) -> None:
    """Neither image is kept alive by this."""
    old, owners = _arrays(origin.image), _arrays(image)
    key = id(image.pixels), id(image.alpha)
    if (
        origin.boxes
        and len(old) == len(owners)
        and key != (id(origin.image.pixels), id(origin.image.alpha))
    ):
        _origins.put(key, ([weakref.ref(each) for each in old], origin.boxes), {}, owners)


def origin_of(image: Image) -> PatchOrigin | None:
    """With the image's own selection; None if it is no patched one, or its origin has gone."""
    references, boxes = _origins.get((id(image.pixels), id(image.alpha)), ((), ()))
    arrays = [reference() for reference in references]
    if not arrays or any(array is None for array in arrays):
        return None
    return PatchOrigin(image.replace(**dict(zip(("pixels", "alpha"), arrays, strict=False))), boxes)


def _arrays(image: Image) -> list[Array]:
    return [array for array in (image.pixels, image.alpha) if array is not None]
