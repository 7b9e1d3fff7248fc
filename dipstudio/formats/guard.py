"""Keeps the codecs quiet, and turns whatever they raise into a message about the file."""

import logging
import os
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from dipstudio.core.errors import Error, FileError
from dipstudio.core.progress import Cancelled

_CODECS = ("PIL", "tifffile", "imagecodecs", "pydicom", "pi_heif")
_ENDS_EARLY = re.compile(r"truncat|end of (file|data|input)|not enough|premature|\beof\b", re.I)
_streams_lock = threading.Lock()

for _codec in _CODECS:
    logging.getLogger(_codec).addHandler(logging.NullHandler())


def silence_codecs() -> None:
    """A lasting filter, since `warnings.catch_warnings` is not safe among threads."""
    warnings.filterwarnings("ignore", module=rf"({'|'.join(_CODECS)})\b")


@contextmanager
def reading(name: str, title: str = "") -> Iterator[None]:
    """Make any failure in the block a `FileError` that names the file and the cause."""
    silence_codecs()
    try:
        yield
    except (Cancelled, FileError):
        raise
    except Exception as error:  # codecs raise every kind on damaged data
        raise FileError(f"cannot read {name}: {_cause(error, title)}") from error


def _cause(error: Exception, title: str) -> str:
    if isinstance(error, Error):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, FileNotFoundError):
        return "there is no such file"
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    if isinstance(error, EOFError) or _ENDS_EARLY.search(str(error)):
        return "the file is cut off"
    return f"the {title + ' ' if title else ''}file is damaged or cut off ({one_line(error)})"


def one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:160] or type(error).__name__


@contextmanager
def muted() -> Iterator[None]:
    """Discard what is printed meanwhile, for C libraries that print errors they also return."""
    with _streams_lock, open(os.devnull, "wb") as sink:  # noqa: PTH123
        saved = {}
        for stream in (1, 2):
            with suppress(OSError):  # a windowed program may have none
                saved[stream] = os.dup(stream)
                os.dup2(sink.fileno(), stream)
        try:
            yield
        finally:
            for stream, copy in saved.items():
                os.dup2(copy, stream)
                os.close(copy)
