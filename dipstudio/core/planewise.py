"""An operation on each plane of a stack, and the planes' reports as one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from dipstudio.core.errors import ParameterError
from dipstudio.core.image import Image
from dipstudio.core.progress import stage
from dipstudio.core.report import Report, Table
from dipstudio.core.stack import AXIS_NAMES, Axes, Position, Stack, check_alike

Run = Callable[[Image, Mapping[str, Any]], Image | Report]


def on_each_plane(run: Run, stack: Stack, given: Mapping[str, Any]) -> Stack | Report:
    """Another stack among the parameters gives its matching plane."""

    def plane_of(value: Any, position: Position) -> Any:
        if isinstance(value, list | tuple) and any(isinstance(each, Stack) for each in value):
            return [plane_of(each, position) for each in value]
        if not isinstance(value, Stack):
            return value
        if any(value.axes.sizes[axis] != stack.axes.sizes[axis] for axis in value.axes.used):
            raise ParameterError(f"the other stack has {value.axes}, and this one {stack.axes}")
        return value.plane(*value.axes.nearest(position))

    made: dict[Position, Any] = {}
    for done, position in enumerate(stack.axes):
        with stage(done, len(stack)):
            values = {name: plane_of(value, position) for name, value in given.items()}
            made[position] = run(stack.plane(*position), values)
    if isinstance(made[Position()], Report):
        return joined_reports(stack.axes, made)
    check_alike(images := list(made.values()))
    return Stack.of(stack.axes, images)


def with_plane_columns(report: Report, axes: Axes, position: Position) -> Report:
    """The report with the plane as the last columns of its tables."""

    def extended(table: Table) -> Table:
        places = {name: np.full(len(table), at) for name, at in _places(axes, position).items()}
        return Table(table.columns | places, table.units)

    return replace(report, tables={name: extended(each) for name, each in report.tables.items()})


def _places(axes: Axes, position: Position) -> dict[str, int]:
    return {f"{AXIS_NAMES[axis]}_number": getattr(position, axis) + 1 for axis in axes.used[::-1]}


def joined_reports(axes: Axes, reports: Mapping[Position, Report]) -> Report:
    """Each table with the rows of all planes, and the table "planes" with their values."""
    parts = [with_plane_columns(report, axes, at) for at, report in reports.items()]
    if len(parts) == 1:
        return parts[0]
    names = dict.fromkeys(name for part in parts for name in part.tables)
    tables = {n: _joined([part.tables[n] for part in parts if n in part.tables]) for n in names}
    rows = [
        {name: [v] for name, v in report.values.items() if v is None or isinstance(v, Real | str)}
        | {name: [at] for name, at in _places(axes, position).items()}
        for position, report in reports.items()
    ]
    if any(report.values for report in parts):
        tables["planes"] = _joined([Table(row) for row in rows])
    notes = dict.fromkeys(note for part in parts for note in part.notes)
    return Report({"planes": len(parts)}, tables, notes=list(notes))


def _joined(tables: Sequence[Table]) -> Table:
    names = dict.fromkeys(name for table in tables for name in table.columns)
    columns = {
        name: np.concatenate([t.columns.get(name, np.full(len(t), None)) for t in tables])
        for name in names
    }
    return Table(columns, {name: unit for table in tables for name, unit in table.units.items()})
