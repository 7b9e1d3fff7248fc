"""A bounded memory for what was derived from an image: its luma, histogram, transform."""

import threading
import weakref
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

from dipstudio.core.image import Image

T = TypeVar("T")

BUDGET = 512 << 20
MAX_ENTRIES = 512

_entries: OrderedDict[Hashable, tuple[Any, int, list[Any]]] = OrderedDict()
_lock = threading.RLock()


def remembered(image: Image, key: Hashable, compute: Callable[[], T]) -> T:
    """`compute()`, or its earlier value for the same pixels, selection and key.

    This is what keeps a slider quick: only the part that depends on it is computed again. An entry
    goes when its image does, so the value must not refer to the image.
    """
    owners = [array for array in (image.pixels, image.alpha, image.selection) if array is not None]
    name = (id(image.pixels), id(image.alpha), id(image.selection), image.bits, key)
    with _lock:
        if (entry := _entries.pop(name, None)) is not None:
            _entries[name] = entry
            return entry[0]
    value = compute()
    with _lock:
        watchers = [weakref.ref(owner, partial(_entries.pop, name)) for owner in owners]
        _entries[name] = value, _size(value), watchers
        while len(_entries) > MAX_ENTRIES or (len(_entries) > 1 and _held() > BUDGET):
            _entries.popitem(last=False)
    return value


def _held() -> int:
    return sum(size for _, size, _ in list(_entries.values()))


def _size(value: Any) -> int:
    if isinstance(value, tuple | list):
        return sum(map(_size, value))
    return int(getattr(value, "nbytes", 0))
