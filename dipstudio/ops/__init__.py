"""The catalogue. Every operation declared in a module below is an attribute of this package."""

import functools
import importlib
import pkgutil
from collections.abc import Callable
from typing import Any

from dipstudio.core.errors import ParameterError, nearest_hint
from dipstudio.core.operation import REGISTRY, Family, Operation


@functools.cache
def catalogue() -> dict[str, Operation]:
    """Every operation by name, family by family."""
    for module in pkgutil.walk_packages(__path__, f"{__name__}."):
        importlib.import_module(module.name)
    families = list(Family)

    def place(operation: Operation) -> tuple[int, str, int]:
        function = operation.function
        line = function.__code__.co_firstlineno
        return families.index(operation.family), function.__module__, line

    return {operation.name: operation for operation in sorted(REGISTRY.values(), key=place)}


def names() -> list[str]:
    """Every operation's name."""
    return list(catalogue())


def find(name: str) -> Operation:
    """The declaration of an operation."""
    if name not in catalogue():
        raise ParameterError(f"there is no operation '{name}'.{nearest_hint(name, catalogue())}")
    return catalogue()[name]


def __getattr__(name: str) -> Callable[..., Any]:
    if name.startswith("_") or name not in catalogue():
        raise AttributeError(f"there is no operation '{name}'")
    return getattr(importlib.import_module(catalogue()[name].function.__module__), name)


def __dir__() -> list[str]:
    return ["catalogue", "find", "names", *names()]
