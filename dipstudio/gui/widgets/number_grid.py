"""A small table of boxes, each for one number."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from dipstudio.core.box import Array
from dipstudio.gui.widgets.controls import NumberBox, label


class _Cell(NumberBox):
    def __init__(self, name: str, tip: str) -> None:
        super().__init__(name, -1e9, 1e9, whole=False, tip=tip)
        self.setMinimumWidth(40)
        self.setMaximumWidth(200)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setButtonSymbols(NumberBox.ButtonSymbols.NoButtons)
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # it scrolls the form


class NumberGrid(QWidget):
    """`names` has a row for each row of boxes. The other numbers keep all their digits."""

    edited = Signal(object)  # the whole array

    def __init__(
        self, names: Sequence[Sequence[str]], tip: str, captions: Sequence[str] = ()
    ) -> None:
        super().__init__()
        self.cells = [[_Cell(name, tip) for name in row] for row in names]
        self._numbers = np.zeros(np.shape(names))
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for y, caption in enumerate(captions):
            layout.addWidget(label(f"{caption}  ", "faint"), y, 0)
        for y, x in np.ndindex(self._numbers.shape):
            self.cells[y][x].valueChanged.connect(partial(self._take, y, x))
            layout.addWidget(self.cells[y][x], y, x + bool(captions))
            layout.setColumnStretch(x + bool(captions), 1)

    def show_numbers(self, numbers: Array) -> None:
        self._numbers = np.array(numbers, np.float64)
        for y, x in np.ndindex(self._numbers.shape):
            self.cells[y][x].show_value(round(self._numbers.item(y, x), 12) + 0.0)

    def _take(self, y: int, x: int, value: float) -> None:
        self._numbers[y, x] = value
        self.edited.emit(self._numbers.copy())


def matrix_grid(tip: str) -> NumberGrid:
    """For a 3 × 3 matrix on (x, y, 1). An arrow key changes an entry by a step that suits it."""
    grid = NumberGrid([[f"Row {y}, column {x}" for x in "123"] for y in "123"], tip)
    for cells, steps in zip(grid.cells, [(0.05, 0.05, 1)] * 2 + [(1e-4, 1e-4, 0.05)], strict=True):
        for cell, step in zip(cells, steps, strict=True):
            cell.setSingleStep(step)
    return grid
