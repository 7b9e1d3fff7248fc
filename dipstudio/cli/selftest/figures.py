"""A few figures that stand for a result, and how two sets of them are compared."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.report import Report

Checks = Iterator[tuple[str, Callable[[], Any]]]

_TOLERANCE = 1e-4  # the last digits of a float sum depend on the processor


def of_array(values: Any) -> list[Any]:
    """Shape, mean, spread, and a weighted mean that changes when values change places."""
    array = np.asarray(values)
    if array.dtype.kind not in "biuf" or not array.size:
        return list(array.shape)
    flat = np.nan_to_num(array.ravel().astype(np.float64), posinf=0, neginf=0)
    weighted = flat * np.sin(np.arange(flat.size))
    return [*array.shape, float(flat.mean()), float(flat.std()), float(weighted.mean())]


def of_result(result: Image | Report) -> list[Any]:
    if isinstance(result, Image):
        alpha = [] if result.alpha is None else of_array(result.alpha)
        return [result.kind, *of_array(result.pixels), *alpha]
    arrays = [
        *result.values.values(),
        *result.arrays.values(),
        *(column for table in result.tables.values() for column in table.columns.values()),
        *(curve.y for plot in result.plots.values() for curve in plot.curves),
        *(image.pixels for image in result.images.values()),
        *(marks.places for marks in result.marks),
    ]
    return [of_array(array) for array in arrays]


def expect(image: Image, expected: Any, tolerance: float = 0) -> None:
    if image.pixels.shape != np.shape(expected):
        raise Error(f"the result has the shape {image.pixels.shape}, not {np.shape(expected)}")
    error = np.abs(image.pixels.astype(np.float64) - expected).max()
    if not error <= tolerance:
        raise Error(f"the result is wrong by up to {error:g}")


def difference(found: dict[str, Any], recorded: dict[str, Any], name: str) -> str | None:
    """How a check's findings differ from the record, if they do."""
    if name not in found or name not in recorded:
        return "it is not in the record" if name in found else "it is missing here"
    return _difference(found[name], recorded[name])


def _difference(ours: Any, theirs: Any) -> str | None:
    if isinstance(ours, dict) and isinstance(theirs, dict):
        problems = ((key, difference(ours, theirs, key)) for key in ours | theirs)
        return next((f"{key}: {problem}" for key, problem in problems if problem), None)
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return next(filter(None, map(_difference, ours, theirs)), None)
    if isinstance(ours, float) and isinstance(theirs, float):
        same = math.isclose(ours, theirs, rel_tol=_TOLERANCE, abs_tol=_TOLERANCE)
    else:
        same = ours == theirs
    return None if same else f"{str(ours)[:60]}, where the record has {str(theirs)[:60]}"
