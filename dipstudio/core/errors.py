"""What can go wrong that is the user's to mend."""

import difflib
from collections.abc import Iterable
from typing import Any


class Error(Exception):
    """A bad file, parameter or request. The message names the cause."""


class ParameterError(Error):
    """A parameter is unknown, missing or out of its range."""


class FileError(Error):
    """A file cannot be read or written."""


class UnsuitableImage(Error):
    """The operation cannot take this image; `remedy` names the operation that converts it."""

    def __init__(self, message: str, remedy: str | None = None, **parameters: Any) -> None:
        super().__init__(message)
        self.remedy = remedy
        self.parameters = parameters


def nearest_hint(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name most like a mistyped one, or nothing."""
    spellings = {each.lower(): each for each in known}
    matches = difflib.get_close_matches(name.lower(), list(spellings), n=1, cutoff=0.5)
    return f" Did you mean '{spellings[matches[0]]}'?" if matches else ""
