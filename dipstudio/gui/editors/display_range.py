"""The editor for two levels that can be taken from the display range."""

from PySide6.QtWidgets import QCheckBox

from dipstudio.core.parameters.tone import DisplayRange
from dipstudio.gui.editors.base import Editor, edits
from dipstudio.gui.widgets.controls import NumberBox, column, described, label, row


@edits(DisplayRange)
class DisplayRangeEditor(Editor):
    wide, labeled = True, False

    def build(self) -> None:
        name = "Take the display range"
        self.box = described(QCheckBox(name), name, self.parameter.help)
        self.box.clicked.connect(self._take)
        self.ends = [NumberBox(f"Level of {end}", -1e15, 1e15, False) for end in ("black", "white")]
        for box in self.ends:
            box.valueChanged.connect(lambda: self.commit([each.value() for each in self.ends]))
        column(self.box, row(self.ends[0], label("to"), self.ends[1], None), on=self)

    def _take(self, wanted: bool) -> None:
        document, source = self.workspace.document, self.source
        if wanted and document and source:
            mapping = document.mapping(document.picture.layer, source.bits)
            self.commit(mapping.resolved(source).range)
        else:
            self.commit(None)

    def refresh(self) -> None:
        self.box.setChecked(self.value is not None)
        for box, level in zip(self.ends, self.value or (0, 0), strict=True):
            box.setEnabled(self.value is not None)
            box.show_value(level, "" if self.value else "–")
