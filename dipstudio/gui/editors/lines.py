"""The editor for a message, a code or other text that an exercise gives."""

from dipstudio.core.parameters.exercises import QuestionText
from dipstudio.gui.editors.base import edits
from dipstudio.gui.editors.simple import TextEditor


@edits(QuestionText)
class LineEditor(TextEditor):
    wide = True

    def build(self) -> None:
        super().build()
        assert isinstance(self.parameter.kind, QuestionText)
        self.line.setPlaceholderText(f"Such as {self.parameter.kind.example}")
