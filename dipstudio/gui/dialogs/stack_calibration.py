"""The distance between a stack's slices, and the time between its frames."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout

from dipstudio.document.stack_commands import calibrate_stack
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import NumberBox, button, column, label, row


class StackCalibrationDialog(QDialog):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace.window)
        self.setWindowTitle("Calibrate Stack")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        layer = workspace.layer
        assert layer is not None
        self._workspace, self._layer_id = workspace, layer.id
        axes, spacing = layer.results[0].axes, layer.image.spacing
        self._unit = spacing.unit if spacing else None
        self.z_step = NumberBox("Distance between slices", 0, 1e9, False)
        self.interval = NumberBox("Time between frames", 0, 1e9, False)
        self.z_step.setEnabled(spacing is not None)
        rows = QFormLayout()
        for axis, box, value, unit in (
            ("z", self.z_step, axes.z_step_beside(spacing), self._unit or "Set the scale first."),
            ("t", self.interval, axes.interval, "s"),
        ):
            box.setSpecialValueText("Unknown")
            box.setFixedWidth(110)
            box.setValue(value or 0)
            if axis in axes.used:
                rows.addRow(label(box.accessibleName()), row(box, label(unit, "faint")))
        ok = button("Set", "Use these in profiles, figures and files", self.accept, primary=True)
        ok.setDefault(True)
        cancel = button("Cancel", "Leave them as they are", self.reject)
        column(rows, row(None, cancel, ok), on=self, margin=12).setSpacing(8)

    def accept(self) -> None:
        z_step, interval = self.z_step.value() or None, self.interval.value() or None
        self._workspace.run(calibrate_stack(self._layer_id, z_step, self._unit, interval))
        super().accept()
