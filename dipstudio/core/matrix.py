"""Matrices as text: for pictures, kernels and elements alike."""

import re
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from dipstudio.core.errors import Error
from dipstudio.core.regions import Array


def parse_matrix(text: str, symbols: Mapping[str, float] | None = None) -> Array:
    """The float64 matrix that a text holds. `symbols` gives words that stand for numbers."""
    lines = [line for line in re.split(r"[;\n]|\]\s*,?\s*\[", text) if line.strip(" []()\r")]
    try:
        rows = [
            [
                (symbols or {})[cell] if cell in (symbols or {}) else float(Fraction(cell))
                for cell in re.findall(r"[^\s,\[\]()]+", line)
            ]
            for line in lines
        ]
        return np.array(rows, np.float64).reshape(len(rows), -1)
    except (ValueError, ZeroDivisionError):
        raise Error(f"{text!r} is not a matrix of numbers") from None


def parse_numbers(text: str) -> tuple[Array, bool]:
    """The numbers that a text holds, and whether all were written as whole ones."""
    values = parse_matrix(text)
    return values, "." not in text and bool((values == np.floor(values)).all())
