"""The live histogram."""

from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QColor

from dipstudio.core.explanation import number
from dipstudio.core.image import Image
from dipstudio.core.levels import without_labels
from dipstudio.core.pyramid import reduced
from dipstudio.core.regions import Array
from dipstudio.core.statistics import Histogram, histograms
from dipstudio.gui import theme
from dipstudio.gui.docks.panel import Panel
from dipstudio.gui.outcome import Outcome
from dipstudio.gui.widgets.controls import column, label, row, toggle
from dipstudio.gui.widgets.plot import ThemedPlot
from dipstudio.gui.workers import Lane
from dipstudio.gui.workspace import Workspace

MOST_BARS = 256


@dataclass(frozen=True)
class Counts:
    """The histograms of the source and, during a preview, of its outcome."""

    before: list[Histogram]
    after: list[Histogram] | None
    draft: bool


def count(source: Image, outcome: Outcome | None) -> Counts:
    before = histograms(without_labels(source))
    if outcome is None or outcome.plan is None:
        return Counts(before, None, False)
    image, like = outcome.image, reduced(source, outcome.factor)
    if image.shape == like.shape:
        image = image.select(like.selection)
    return Counts(before, histograms(without_labels(image)), outcome.result is None)


def bars(histogram: Histogram) -> tuple[Array, Array]:
    """The edges of at most `MOST_BARS` bars, and each one's share of the pixels."""
    group = max(len(histogram.counts) // MOST_BARS, 1)
    shares = histogram.pdf.reshape(-1, group).sum(axis=1)
    start = histogram.levels[0] - histogram.bin_width / 2
    return start + np.arange(len(shares) + 1) * histogram.bin_width * group, shares


class HistogramPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.counts: Counts | None = None
        self._lane = Lane()
        self._items: list[pg.PlotCurveItem] = []
        self.plot = ThemedPlot("Histogram")
        self.plot.hideAxis("left")
        self.plot.restyled.connect(self._draw)
        self.log = toggle("Log", "Show the counts on a logarithmic scale", self._draw)
        self.cdf = toggle("CDF", "Draw the cumulative distribution", self._draw)
        self.statistics = label(role="faint", wrap=True)
        column(self.plot, row(self.log, self.cdf, None), self.statistics, on=self, margin=6)
        self.refresh_on(workspace.preview.changed, workspace.preview.source_changed)

    def refresh(self) -> None:
        source, outcome = self.workspace.preview.source, self.workspace.preview.outcome
        if source is not None:
            self._lane.newest(lambda: count(source, outcome), self._take)
        elif self.workspace.document is None:
            self._lane.cancel()
            self._take(None)

    def _take(self, counts: Counts | None) -> None:
        self.counts = counts
        self._draw()

    def _draw(self) -> None:
        for item in self._items:
            self.plot.removeItem(item)
        self._items, counts = [], self.counts
        self.statistics.clear()
        if counts is None:
            return
        shown = counts.after or counts.before
        colors = theme.CHANNEL_COLORS if len(shown) == 3 else (theme.current.accent,)
        for histogram in counts.before if counts.after else ():
            self._add_bars(histogram, theme.current.faint)
        for histogram, color in zip(shown, colors, strict=True):
            self._add_bars(histogram, color)
            if self.cdf.isChecked():
                edges, shares = bars(histogram)
                self._add(pg.PlotCurveItem(edges, np.r_[0, np.cumsum(shares)], pen=pg.mkPen(color)))
        self.plot.setYRange(0, 1.03, padding=0)
        facts = {"mean": [h.mean for h in shown], "std": [h.std for h in shown]}
        words = [
            f"{k} {' '.join(number(round(v, 1)) for v in values)}" for k, values in facts.items()
        ]
        self.statistics.setText("   ".join(words) + "   (draft)" * counts.draft)

    def _add_bars(self, histogram: Histogram, color: str) -> None:
        edges, shares = bars(histogram)
        heights = np.log1p(shares * histogram.total) if self.log.isChecked() else shares
        fill = QColor(color)
        fill.setAlpha(110)
        heights = heights / max(heights.max(), 1e-12)
        self._add(
            pg.PlotCurveItem(edges, heights, stepMode="center", fillLevel=0, brush=fill, pen=None)
        )

    def _add(self, item: pg.PlotCurveItem) -> None:
        self._items.append(item)
        self.plot.addItem(item)
