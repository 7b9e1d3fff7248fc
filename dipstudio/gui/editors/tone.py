"""Editors for the Auto of Levels, and for the gray pixel of White balance."""

from dipstudio.core.parameters import Number
from dipstudio.core.parameters.tone import AutoRange, GrayPoint, RangeEnd
from dipstudio.gui.editors.base import Editor, edits
from dipstudio.gui.editors.points import Points, PointsEditor
from dipstudio.gui.widgets.controls import button, row


@edits(AutoRange)
class AutoRangeEditor(Editor):
    labeled = False

    def build(self) -> None:
        self.box = button("Auto", self.parameter.help, self._toggle)
        self.box.setCheckable(True)
        row(self.box, None, on=self)

    def _ends(self) -> dict[str, None]:
        return {each.name: None for each in self.values.of_kind(RangeEnd)}

    def refresh(self) -> None:
        by_hand = any(self.values[name] is not None for name in self._ends())
        self.box.setChecked(bool(self.value) and not by_hand)

    def _toggle(self) -> None:
        self.values.set(**{self.parameter.name: self.box.isChecked()}, **self._ends())


@edits(GrayPoint)
class GrayPointEditor(PointsEditor):
    presentation = "result"

    def hint(self) -> str:
        return "Click something in the picture that should be gray or white."

    def set_points(self, points: Points) -> None:
        by_hand = {each.name: None for each in self.values.of_kind(Number) if each.optional}
        self.values.set(**{self.parameter.name: points[0] if points else None}, **by_hand)
