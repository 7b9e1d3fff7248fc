"""Giving a histogram another shape, through a table of levels."""

from collections.abc import Mapping

import numpy as np

from dipstudio.core.explanation import Block, Listing, number
from dipstudio.core.image import Image
from dipstudio.core.levels import to_levels
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Channels
from dipstudio.core.plans import Pointwise
from dipstudio.core.regions import Array
from dipstudio.core.report import Curve, Plot, Report, Table
from dipstudio.core.runner import Takes
from dipstudio.core.statistics import histogram_of, span

FLOAT_BINS = 65536
_LISTED_ROWS = 256  # of a longer table, an explanation shows so many around the pixel's row


class _Counted:
    """A gray image's histogram, and the bin in which any level falls."""

    def __init__(self, image: Image) -> None:
        self.histogram = histogram_of(image, FLOAT_BINS)
        self.cdf = self.histogram.cdf
        self.low, self.high = span(image)
        self.levels = self.histogram.levels.astype(np.float64 if image.is_float else np.int64)

    def bins(self, levels: Array) -> Array:
        places = np.nan_to_num((levels - self.low) / self.histogram.bin_width)
        return np.clip(places, 0, len(self.cdf) - 1).astype(np.intp)

    def cdf_at(self, level: float) -> float:
        return self.cdf[self.bins(np.array(level))]

    def table(self, further: Mapping[str, Array]) -> "_Rows":
        counts = self.histogram.counts
        columns = {"level": self.levels, "count": counts, "pdf": self.histogram.pdf}
        return _Rows(columns | {"cdf": self.cdf, **further}, counts)


class _Rows:
    """A table by level. A long one leaves out the levels that no pixel has."""

    def __init__(self, columns: Mapping[str, Array], counts: Array) -> None:
        self._bins = np.flatnonzero(counts) if len(counts) > 16 else np.arange(len(counts))
        self.table = Table({name: column[self._bins] for name, column in columns.items()})

    def listing(self, title: str, marked_bin: int) -> Listing:
        row = int(np.searchsorted(self._bins, marked_bin))
        first = max(min(row - _LISTED_ROWS // 2, len(self._bins) - _LISTED_ROWS), 0)
        shown = {name: c[first : first + _LISTED_ROWS] for name, c in self.table.columns.items()}
        return Listing(title, Table(shown), row - first if marked_bin in self._bins else None)


def _transfer_plot(rows: _Rows) -> dict[str, Plot]:
    curve = Curve("mapping", rows.table["level"], rows.table["mapping"])
    return {"mapping": Plot("level", "new level", [curve])}


@operation(
    Family.HISTOGRAM, Takes.PLANES, title="Equalize histogram", keywords="equalization contrast cdf"
)
def equalize(image: Image, channels: Channels = "intensity") -> Pointwise:
    """Spread the levels so that each range of them holds about as many pixels.

        s = round(P·CDF(r))

    Use it to bring out detail in a dull picture without choosing any setting. This is the
    textbook's formula: OpenCV first subtracts the lowest level's count, and ImageJ takes square
    roots of the counts. Float values are counted in 65,536 bins.
    """
    counted = _Counted(image)
    low, peak = counted.low, counted.high - counted.low
    spread = low + peak * counted.cdf
    rows = counted.table({"scaled": spread, "mapping": to_levels(spread, image.bits)})

    def formula(r: float) -> str:
        start = f"{number(low)} + " if low else ""
        scale = f"{start}{number(peak)}"
        return f"{scale}·CDF({number(r)}) = {scale}·{number(counted.cdf_at(r))}"

    def steps(r: float) -> list[Block]:
        return [rows.listing("Equalization", int(counted.bins(np.array(r))))]

    report = Report(tables={"mapping": rows.table}, plots=_transfer_plot(rows))
    return Pointwise(image, lambda r: spread[counted.bins(r)], formula, steps=steps, report=report)
