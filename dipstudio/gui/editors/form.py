"""A form generated from parameters."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import (
    QAbstractSlider,
    QAbstractSpinBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QWidget,
)

from dipstudio.core.parameters import Parameter
from dipstudio.core.parameters.base import Stage
from dipstudio.core.parameters.tone import AlphaChoice, SelectionFlag
from dipstudio.gui.editors.base import Editor, editor_for
from dipstudio.gui.model.values import Values
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import column, label, tooltip


class Form(QWidget):
    """A row for each parameter that matters at present."""

    def __init__(self, workspace: Workspace, values: Values) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self._captions: dict[str, QLabel] = {}
        self._workspace = workspace
        self._values = values
        self._rows = QFormLayout(self, horizontalSpacing=8, verticalSpacing=5)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        # A stage hides other rows. On top, its buttons stay under the mouse meanwhile.
        parameters = values.parameters.values()
        for parameter in sorted(parameters, key=lambda each: not isinstance(each.kind, Stage)):
            if editor := editor_for(parameter.kind):
                self._add(editor(workspace, values, parameter))
        for child in self.findChildren(QWidget):
            if isinstance(child, QAbstractSlider | QAbstractSpinBox | QComboBox):
                child.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
                child.installEventFilter(self)
        values.changed.connect(self.refresh)
        workspace.preview.source_changed.connect(self.refresh)
        self.refresh()

    def _add(self, editor: Editor) -> None:
        parameter = editor.parameter
        self.editors[parameter.name] = editor
        caption = self._captions[parameter.name] = label()
        caption.setToolTip(tooltip(parameter.help))
        if editor.wide:
            self._rows.addRow(column(caption, editor))
        else:
            self._rows.addRow(caption, editor)

    def is_active(self, parameter: Parameter) -> bool:
        source = self._workspace.preview.source
        if parameter.name == "channels" and source is not None and not source.is_color:
            return False
        if isinstance(parameter.kind, AlphaChoice) and source and source.alpha is None:
            return False
        if isinstance(parameter.kind, SelectionFlag) and not (
            source and source.selection is not None
        ):
            return False
        return parameter.is_active(self._values.all())

    def refresh(self) -> None:
        for index, editor in enumerate(self.editors.values()):
            parameter = editor.parameter
            unit = getattr(parameter.kind.resolved_with(self._values.all()), "unit", "")
            caption = f"{parameter.label} ({unit})" if unit else parameter.label
            self._captions[parameter.name].setText(caption * editor.labeled)
            self._rows.setRowVisible(index, self.is_active(parameter))
            editor.refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # The wheel scrolls the form, and changes only a value that was clicked first.
        passing = isinstance(watched, QWidget) and not watched.hasFocus()
        if event.type() == QEvent.Type.Wheel and passing:
            event.ignore()
            return True
        return False
