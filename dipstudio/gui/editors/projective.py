"""Editors for a 3 × 3 matrix and for four corners. Their handles belong to the transform."""

from dipstudio.core.parameters.projective import FourCorners, TransformMatrix
from dipstudio.gui.editors.base import Editor, edits
from dipstudio.gui.editors.simple import TextEditor
from dipstudio.gui.editors.transforms.pose import corner_pixels
from dipstudio.gui.widgets.controls import column
from dipstudio.gui.widgets.number_grid import NumberGrid, matrix_grid

CORNER_NAMES = ("Top left", "Top right", "Bottom right", "Bottom left")


@edits(TransformMatrix)
class TransformEditor(TextEditor):
    wide = True

    def build(self) -> None:
        self.grid = matrix_grid(self.parameter.help)
        self.grid.edited.connect(self.commit)
        column(self.grid, self.make_line(), on=self)

    def refresh(self) -> None:
        super().refresh()
        if not self.line.hasFocus():
            self.line.setCursorPosition(0)
        if (matrix := self.value) is not None:
            self.grid.show_numbers(matrix)


@edits(FourCorners)
class CornersEditor(Editor):
    wide = True

    def build(self) -> None:
        names = [(f"{name} x", f"{name} y") for name in CORNER_NAMES]
        self.grid = NumberGrid(names, "The corner's column and row, in pixels", CORNER_NAMES)
        self.grid.edited.connect(self.commit)
        column(self.grid, on=self)

    def refresh(self) -> None:
        if self.value is not None:
            self.grid.show_numbers(self.value)
        elif self.source is not None:
            self.grid.show_numbers(corner_pixels(self.source.box))
