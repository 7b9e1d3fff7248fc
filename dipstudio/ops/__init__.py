"""The catalogue. Every operation, be it below or in a plug-in, is an attribute of this package."""

from collections.abc import Callable
from typing import Any

from dipstudio.core.errors import nearest_hint
from dipstudio.ops._catalogue import (
    adopt_plugins,
    built_in,
    catalogue,
    find,
    function_of,
    get,
    names,
    reload_plugins,
)

_OWN = [each.__name__ for each in (adopt_plugins, built_in, catalogue, find, get, reload_plugins)]


def __getattr__(name: str) -> Callable[..., Any]:
    if name.startswith("_"):
        raise AttributeError(f"there is no operation '{name}'")
    if (operation := get(name)) is None:
        raise AttributeError(f"there is no operation '{name}'.{nearest_hint(name, names())}")
    return function_of(operation)


def __dir__() -> list[str]:
    return [*_OWN, "names", *names()]
