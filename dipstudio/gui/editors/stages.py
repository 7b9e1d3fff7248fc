"""The editor for the stage of a method, with buttons to step through the stages."""

from dipstudio.core.parameters.base import Stage
from dipstudio.gui.editors.base import edits
from dipstudio.gui.editors.simple import ChoiceEditor
from dipstudio.gui.widgets.controls import icon_button


@edits(Stage)
class StageEditor(ChoiceEditor):
    def build(self) -> None:
        super().build()
        self.earlier = icon_button("chevron-left", "Previous stage", lambda: self._step(-1))
        self.later = icon_button("chevron-right", "Next stage", lambda: self._step(1))
        for button in (self.earlier, self.later):
            self.layout().addWidget(button)  # type: ignore[union-attr]

    def _step(self, by: int) -> None:
        self.commit(self.box.itemData(self.box.currentIndex() + by))

    def refresh(self) -> None:
        super().refresh()
        self.earlier.setEnabled(self.box.currentIndex() > 0)
        self.later.setEnabled(self.box.currentIndex() < self.box.count() - 1)
