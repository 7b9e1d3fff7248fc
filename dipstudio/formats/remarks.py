"""What was dropped or approximated on reading: a decoder says it, and any caller may listen."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[tuple[list[str], bool] | None] = ContextVar("listener", default=None)
_file: ContextVar[str] = ContextVar("file", default="")


@contextmanager
def collected_remarks(named: bool = False) -> Iterator[list[str]]:
    """The sentences about the files read in the block, each once. An outer block hears none.

    With `named`, each begins with the name of its file.
    """
    sentences: list[str] = []
    token = _listener.set((sentences, named))
    try:
        yield sentences
    finally:
        _listener.reset(token)


@contextmanager
def about(name: str) -> Iterator[None]:
    """Name the file that the remarks in the block concern."""
    token = _file.set(name)
    try:
        yield
    finally:
        _file.reset(token)


def remark(sentence: str) -> None:
    if listener := _listener.get():
        sentences, named = listener
        sentence = f"{_file.get()}: {sentence}" if named and _file.get() else sentence
        if sentence not in sentences:
            sentences.append(sentence)


def listed(names: list[str], most: int = 4) -> str:
    """Names from a file, few and short enough for a sentence."""
    names = [repr(name[:40]) for name in dict.fromkeys(names)]
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if names[most:] else "")
