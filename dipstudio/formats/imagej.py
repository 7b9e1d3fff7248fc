"""ImageJ's additions to TIFF: a unit for the resolution tags, and display tables."""

import re
from fractions import Fraction
from typing import Any

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.errors import Error
from dipstudio.core.spacing import Spacing
from dipstudio.formats.calibration import stated_spacing

INVERTED = np.arange(256, dtype=np.uint8)[::-1].repeat(3).tobytes()
_GRAY = INVERTED[::-1]
_WHITE_IS_ZERO, _CENTIMETER = 0, 3
_LARGEST = 2**31 - 1  # in a TIFF's fraction; some readers take its parts as signed


def spacing_of(page: Any, notes: dict[str, Any]) -> Spacing | None:
    """The resolution tags count pixels per unit, and only the description can name that."""
    unit = _unescaped(notes.get("unit", ""))
    if "XResolution" not in page.tags or unit.lower() in ("", "pixel", "pixels"):
        return None
    across = page.tags.valueof("XResolution")
    down = page.tags.valueof("YResolution", across)
    scale = 10_000 if page.resolutionunit == _CENTIMETER and unit == "um" else 1  # as ImageJ does
    x, y = (scale * tag[1] / tag[0] if tag[0] else 0 for tag in (across, down))
    return stated_spacing(x, y, unit, _unescaped(notes.get("yunit", unit)))


def table_of(page: Any, notes: dict[str, Any], plane: int) -> bytes | None:
    """The display table of a plane: its channel's own, the palette, or the inverted gray."""
    tables = np.reshape(notes.get("LUTs", ()), (-1, 3, 256))
    if len(tables):
        colors = tables[_channel(notes, plane) % len(tables)].T
    elif page.colormap is not None:
        colors = np.reshape(page.colormap, (3, -1)).T
        colors = colors[np.arange(256) * (len(colors) - 1) // 255]
        colors = colors >> 8 if colors.max() > 255 else colors
    else:
        return INVERTED if page.photometric == _WHITE_IS_ZERO else None
    table = colors.astype(np.uint8).tobytes()
    return None if table == _GRAY or not any(table) else table


def description(spacing: Spacing | None) -> list[str]:
    """The lines by which ImageJ knows its own files, and their unit."""
    if spacing is None:
        return ["ImageJ=1.11a"]
    return ["ImageJ=1.11a", f"unit={unit_text(spacing.unit)}"]


def unit_text(unit: str) -> str:
    """A unit as the description holds it: in ASCII, with Java's escapes."""

    def escaped(found: re.Match[str]) -> str:
        return "\\u" + found[0].encode("utf-16-be").hex(" ", 2).upper().replace(" ", "\\u")

    return "um" if unit == "µm" else re.sub(r"[^\w /.-]", escaped, unit, flags=re.ASCII)


def resolution_of(spacing: Spacing) -> tuple[tuple[int, int], ...]:
    """Pixels per unit across and down, as fractions."""
    found = []
    for side in (spacing.x, spacing.y):
        if not 1e-9 <= side <= 1e9:
            raise Error(f"TIFF cannot hold a pixel size of {spacing}; state it in another unit")
        small = Fraction(min(side, 1 / side)).limit_denominator(_LARGEST).as_integer_ratio()
        found.append(small if side > 1 else small[::-1])
    return tuple(found)


def colormap_of(table: bytes) -> Array:
    """A display table as TIFF's 3 × 256 palette of 16 bits."""
    return np.frombuffer(table, np.uint8).reshape(256, 3).T.astype(np.uint16) * 257


def _channel(notes: dict[str, Any], plane: int) -> int:
    order = str(notes.get("order", "czt")).lower()
    for axis in order.partition("c")[0] if "c" in order else "":
        plane //= max(notes.get("slices" if axis == "z" else "frames", 1), 1)
    return plane % max(notes.get("channels", 1), 1)


def _unescaped(text: object) -> str:
    halves = re.sub(r"\\u([0-9a-fA-F]{4})", lambda found: chr(int(found[1], 16)), str(text))
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "replace").strip()
