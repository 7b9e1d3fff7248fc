"""The stub that editors and type checkers read, and the index of the operations' modules."""

import textwrap

from dipstudio import ops
from dipstudio.core import parameters as kinds
from dipstudio.core.operation import Operation, Takes

NOTE = "# Made by docs/make_reference.py from the operations' own declarations.\n# fmt: off\n"
HEAD = """\
# ruff: noqa
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import PIL.Image
from typing_extensions import TypeVar

from dipstudio.core.image import Image
from dipstudio.core.report import Report
from dipstudio.core.stack import Stack
from dipstudio.ops._catalogue import adopt_plugins as adopt_plugins
from dipstudio.ops._catalogue import built_in as built_in
from dipstudio.ops._catalogue import catalogue as catalogue
from dipstudio.ops._catalogue import find as find
from dipstudio.ops._catalogue import get as get
from dipstudio.ops._catalogue import names as names
from dipstudio.ops._catalogue import reload_plugins as reload_plugins

_Array = np.ndarray[Any, Any]
_Values = Sequence[Any] | _Array  # also as text, such as "1 2 1; 2 4 2"
_Pixels = _Array | PIL.Image.Image | list[list[Any]]
_Picture = Image | Stack | _Pixels
_Real = float | np.floating[Any] | np.integer[Any]
_Whole = int | np.integer[Any]
_Same = TypeVar("_Same", bound=Image | Stack, default=Image)
"""


def accepted(parameter: kinds.Parameter) -> str:
    """The type of what a script may give, which is more than what the function then gets."""
    match parameter.kind:
        case kinds.Flag():
            return "bool"
        case kinds.Choice(options=options):
            return f"Literal[{', '.join(map(repr, options))}]"
        case kinds.Number(whole=whole):
            return "_Whole" if whole else "_Real"
        case kinds.Text():
            return "str"
        case kinds.OtherImage():
            return "_Picture"
        case kinds.OtherImages():
            return "Sequence[_Picture] | _Picture"
        case kinds.Numbers():
            return "_Values | _Real"
        case kinds.OnePoint() | kinds.PointList() | kinds.Rectangle():
            return "_Values"
    return "Any"


def definition(operation: Operation) -> str:
    image, result = "_Same | _Pixels", "_Same"
    if operation.gives_report:
        image, result = "_Picture", "Report"
    elif operation.takes is Takes.STACK:
        image, result = "_Picture", "Any"  # a stack, or an image if one plane is left
    lines = [f"image: {image}"]
    for name, each in operation.parameters.items():
        simple = isinstance(each.default, int | float | str | None)
        default = repr(each.default) if simple else "..."
        given = f" = {default}" * (each.default is not kinds.REQUIRED)
        lines.append(f"{name}: {accepted(each)}{' | None' * each.optional}{given}")
    summary = operation.summary.replace("\\", "\\\\").replace('"', '\\"')
    parameters = textwrap.indent(",\n".join(lines), "    ")
    return f'def {operation.name}(\n{parameters},\n) -> {result}:\n    """{summary}"""\n'


def stub() -> str:
    return "\n".join([NOTE + HEAD, *(definition(each) for _, each in _by_name())])


def index() -> str:
    lines = (
        f'    "{name}": "{each.function.__module__.removeprefix("dipstudio.ops.")}",\n'
        for name, each in _by_name()
    )
    head = f'{NOTE}"""The module that declares each operation."""'
    return f"{head}\n\nMODULES = {{\n{''.join(lines)}}}\n"


def _by_name() -> list[tuple[str, Operation]]:
    return sorted(ops.built_in().items())
