"""What `--json` prints."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from dipstudio.core.report import Report, Table


def json_text(data: Any) -> str:
    """Strict JSON, which has no such numbers: NaN becomes null, and infinity "inf" or "-inf"."""
    return json.dumps(_plain(data), indent=2, allow_nan=False)


def report_data(report: Report) -> dict[str, Any]:
    return {
        "values": report.values,
        "tables": report.tables,
        "units": {name: table.units for name, table in report.tables.items() if table.units},
        "notes": report.notes,
    }


def _plain(value: Any) -> Any:
    if isinstance(value, Table):
        columns = map(_plain, value.columns.values())
        return [dict(zip(value.columns, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, np.ndarray | np.generic):
        if value.dtype == np.float32:
            value = np.asarray(value).astype(str).astype(float)  # 0.1, not 0.10000000149
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value if isinstance(value, int | float | str | None) else str(value)
