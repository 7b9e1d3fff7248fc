"""Numba's disk cache, in the user's own folder, and never the cause of a failure."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs
from numba.core import caching, config, serialize


class _Checked(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Keeps a digest with the machine code, which would crash the program if it were damaged."""

    def reduce(self, result: Any) -> tuple[bytes, bytes]:
        data = serialize.dumps(super().reduce(result))
        return hashlib.sha256(data).digest(), data

    def rebuild(self, context: Any, payload: tuple[bytes, bytes]) -> Any:
        digest, data = payload
        if hashlib.sha256(data).digest() != digest:
            raise ValueError("the compiled code is damaged")
        return super().rebuild(context, pickle.loads(data))  # as Numba does with all of its cache


class LoopCache(caching.FunctionCache):  # type: ignore[misc]
    """What cannot be read is compiled again, and what cannot be written is not kept."""

    _impl_class = _Checked

    def __init__(self, function: Callable[..., Any]) -> None:
        hosts = config.CACHE_DIR  # from NUMBA_CACHE_DIR; other users of Numba find it unchanged
        config.CACHE_DIR = hosts or str(
            Path(platformdirs.user_cache_dir("dipstudio", False), "loops")
        )
        try:
            super().__init__(function)
        finally:
            config.CACHE_DIR = hosts

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # damaged data raise any kind
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)
