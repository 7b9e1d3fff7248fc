"""Steps as they are typed: `median size=5`."""

import re
from typing import Any

import numpy as np

from dipstudio import formats, ops
from dipstudio.core.errors import ParameterError
from dipstudio.core.parameters import OtherImage, OtherImages, plain
from dipstudio.document.step import Step

# A value runs up to the next name, so a matrix or a path with spaces needs no quotes of its own.
_ASSIGNMENT = re.compile(r"""\s*(\w+)=("[^"]*"|'[^']*'|.*?)(?=\s+[A-Za-z_]\w*=|\s*$)""", re.DOTALL)


def parse_step(text: str, bits: int | None = None) -> Step:
    """A checked step. Other images are read from their files, text matrices at `bits`."""
    name, rest = [*text.split(maxsplit=1), "", ""][:2]
    operation, given = ops.find(name), dict[str, Any]()
    while rest.strip():
        if not (match := _ASSIGNMENT.match(rest)):
            raise ParameterError(f"{name}: write parameters as name=value, not {rest.strip()!r}")
        key, value, rest = match[1], match[2].strip(), rest[match.end() :]
        if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'":
            value = value[1:-1]
        kind = operation.parameters[key].kind if key in operation.parameters else None
        if isinstance(kind, OtherImages):
            more = [formats.read(path.strip(), bits=bits) for path in value.split(",")]
            given[key] = given.get(key, []) + more
        elif key in given:
            raise ParameterError(f"{name}: {key} is given twice")
        else:
            given[key] = formats.read(value, bits=bits) if isinstance(kind, OtherImage) else value
    values = operation.arguments(given)
    # A matrix stays as it was typed: "disk:9" and "1/9" read better than their cells.
    parsed = {key: values[key] for key in given if not isinstance(values[key], np.ndarray)}
    return Step(name, given | plain(parsed))
