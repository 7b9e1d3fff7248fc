"""The list of layers, with the active one's blend mode and opacity."""

from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import QListWidgetItem, QSlider

from dipstudio.document import commands
from dipstudio.document.picture import Layer
from dipstudio.formats.blend_modes import BLENDS
from dipstudio.gui.canvas.display_mapping import thumbnail
from dipstudio.gui.docks.panel import Panel
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets import controls
from dipstudio.gui.widgets.controls import column, described, label, row
from dipstudio.gui.widgets.entries import action_button, find_entry
from dipstudio.gui.widgets.reorder_list import ReorderList

THUMBNAIL = 28

_BUTTONS = ("new_layer", "import_layer", "duplicate", "merge_down")


class LayersPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._layers: list[Layer] = []  # as listed, from the top down
        self._gesture: object = None
        self.list = described(ReorderList(), "Layers", "Drag to reorder, double-click to rename")
        self.list.setIconSize(QSize(THUMBNAIL, THUMBNAIL))
        self.list.currentRowChanged.connect(self._activate)
        self.list.itemChanged.connect(self._edit)
        self.list.moved.connect(self._reorder)
        self.blend = controls.choice_box(
            "Blend mode", BLENDS, lambda mode: self._set("Blend mode", blend=mode)
        )
        self.opacity = described(QSlider(Qt.Orientation.Horizontal), "Opacity")
        self.opacity.setMaximum(100)
        self.opacity.sliderPressed.connect(lambda: setattr(self, "_gesture", object()))
        self.opacity.valueChanged.connect(self._fade)
        self._percent = label()
        self._percent.setMinimumWidth(self.fontMetrics().horizontalAdvance("100%"))
        first = [find_entry(f"layer.{name}") for name in _BUTTONS]
        buttons = [action_button(workspace, each) for each in first]
        column(
            row(self.blend, self.opacity, self._percent),
            self.list,
            row(*buttons, None, action_button(workspace, find_entry("layer.delete"))),
            on=self,
            margin=6,
        )
        self.refresh_on(workspace.changed)

    def refresh(self) -> None:
        picture, old = self.workspace.picture, self._layers
        self.setEnabled(picture is not None)
        self._layers = list(reversed(picture.layers)) if picture else []
        self.list.blockSignals(True)
        while self.list.count() > len(self._layers):
            self.list.takeItem(self.list.count() - 1)
        for index, layer in enumerate(self._layers):
            if index == self.list.count():
                self.list.addItem(QListWidgetItem())
            self._show(self.list.item(index), layer, old[index] if index < len(old) else None)
        if picture:
            self.list.setCurrentRow(len(self._layers) - 1 - picture.index(picture.active))
            controls.show_choice(self.blend, picture.layer.blend)
            self.opacity.blockSignals(True)
            self.opacity.setValue(round(100 * picture.layer.opacity))
            self.opacity.blockSignals(False)
        self._percent.setText(f"{self.opacity.value()}%")
        self.list.blockSignals(False)

    def _show(self, item: QListWidgetItem, layer: Layer, before: Layer | None) -> None:
        image = layer.image
        item.setText(layer.name)
        item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        item.setCheckState(Qt.CheckState.Checked if layer.visible else Qt.CheckState.Unchecked)
        item.setToolTip(f"{image.width} × {image.height} {image.kind} at {layer.x}, {layer.y}")
        item.setSizeHint(QSize(0, THUMBNAIL + 4))
        if before is None or before.result is not layer.result:
            picture = QPixmap.fromImage(thumbnail(image, 2 * THUMBNAIL))
            icon = QIcon(picture)
            icon.addPixmap(picture, QIcon.Mode.Selected)  # untinted
            item.setIcon(icon)

    def _activate(self, index: int) -> None:
        if self.workspace.document and 0 <= index < len(self._layers):
            self.workspace.document.activate(self._layers[index].id)

    def _edit(self, item: QListWidgetItem) -> None:
        layer = self._layers[self.list.row(item)]
        visible, name = item.checkState() == Qt.CheckState.Checked, item.text().strip()
        if visible != layer.visible:
            title = "Show layer" if visible else "Hide layer"
            self.workspace.run(commands.set_layer(title, layer.id, visible=visible))
        elif name and name != layer.name:
            self.workspace.run(commands.set_layer("Rename layer", layer.id, name=name))
        else:
            self.refresh()

    def _reorder(self, old: int, new: int) -> None:
        self.workspace.run(
            commands.reorder_layer(self._layers[old].id, len(self._layers) - 1 - new)
        )

    def _fade(self, percent: int) -> None:
        self._set("Opacity", self._gesture or "opacity", opacity=percent / 100)

    def _set(self, name: str, gesture: object = None, **changes: Any) -> None:
        if layer := self.workspace.layer:
            key = gesture and (gesture, layer.id)
            self.workspace.run(commands.set_layer(name, layer.id, key, **changes))
