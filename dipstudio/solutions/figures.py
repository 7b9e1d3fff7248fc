"""A report's names and values as the window writes them."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from dipstudio.core.explanation import number

_SPELLED = {
    **{w: w.upper() for w in ("mse", "rmse", "snr", "psnr", "ssim", "pdf", "cdf", "dct")},
    "std": "std. dev.",
    "cooccurrence": "co-occurrence",
    "otsu": "Otsu",
    "cityblock": "city block",
}
_SYMBOLS = ("dx", "dy", "fx", "fy", "cx", "cy")
# A value's name means the same in every report, so its unit goes with the name.
_UNITS = {
    "snr": " dB",
    "psnr": " dB",
    "original_size": " bytes",
    "size": " bytes",
    "ratio": " : 1",
    "rotation": "°",
    "entropy": " bits",
    "average_length": " bits",
}
_LENGTHS = ("euclidean", "cityblock", "chessboard")
_PATHS = {f"path_{kind}": f"{kind}-path" for kind in "48m"}
_SHARES = ("redundancy", "nonzero_coefficients", "energy_kept", "held_out_accuracy")


def heading(name: str) -> str:
    """A name such as "mean_area" in words. A symbol, such as x, k1 or ω₀, keeps its case."""
    if name in _PATHS:
        return _PATHS[name]
    words = [_SPELLED.get(word, word) for word in name.split("_")]
    text = " ".join(words)
    is_symbol = not words[0][1:2].isalpha() or words[0] in _SYMBOLS
    return text if is_symbol else text[:1].upper() + text[1:]


def cell_text(value: Any) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | np.integer):
        return str(value).replace("-", "−")
    if isinstance(value, float | np.floating):
        return "NaN" if math.isnan(value) else number(value).replace("inf", "∞")
    if isinstance(value, list | tuple | np.ndarray):
        return f"({', '.join(map(cell_text, value))})"
    return "–" if value is None else str(value)


def brief(value: float) -> str:
    """A number for a tight place: whole if it is that or large, else to four digits."""
    if 1000 <= abs(value) < 1e6:
        return cell_text(round(value))
    text = f"{value:.4g}" if 0.1 <= abs(value) < 1000 else f"{value + 0:.3g}"
    return re.sub(r"e\+?(-?)0?", r"e\1", text).replace("-", "−").replace("nan", "NaN")


def figures(values: Mapping[str, Any]) -> dict[str, str]:
    """Each value with its unit, under its heading."""
    return {heading(name): _figure(name, value, values) for name, value in values.items()}


def _figure(name: str, value: Any, values: Mapping[str, Any]) -> str:
    if name in _PATHS and value is None:
        return "none"
    if isinstance(value, bool) or not isinstance(value, int | float | np.number):
        return cell_text(value)
    if name == "size" and "original_size" not in values:
        return cell_text(value)  # that of a window or cell
    if name in _SHARES:
        return f"{100 * value:.4g}%".replace("-", "−")
    unit = _UNITS.get(name, "")
    if name.endswith("_area") and "unit" in values:
        unit = f" {values['unit']}²"
    elif name in _LENGTHS and "unit" in values:
        unit = f" {values['unit']}"
    elif name in _PATHS:
        unit = " step" if value == 1 else " steps"
    if unit == " bytes":
        return f"{value:,}{unit}"
    return cell_text(float(f"{value:.4g}") if name in _UNITS else value) + unit
