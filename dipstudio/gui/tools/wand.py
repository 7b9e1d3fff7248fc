"""Selecting by region growing."""

from PySide6.QtWidgets import QWidget

from dipstudio import ops
from dipstudio.core.image import Image, peak_for
from dipstudio.document import commands
from dipstudio.document.picture import Layer
from dipstudio.gui.canvas.overlay import Pointer
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.tools.base import Group
from dipstudio.gui.tools.select import SelectionTool
from dipstudio.gui.widgets.controls import NumberBox, choice_box, label


class Wand(SelectionTool):
    """Click to select the connected pixels that are like the clicked one."""

    title, icon, key = "Magic wand", "magic-staff", "W"
    group = Group.SELECT_ALIKE

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        tip = "The largest difference from the clicked pixel, in levels"
        self.tolerance = NumberBox("Wand tolerance", 0, 1e15, False, tip)
        self.tolerance.valueChanged.connect(self._keep_tolerance)
        tip = "Whether diagonal neighbors touch (8) or not (4)"
        self.connectivity = choice_box("Wand connectivity", (8, 4), lambda _: None, tip)
        self.connectivity.setMinimumContentsLength(1)
        self._tolerances: dict[int | None, float] = {}  # levels mean another thing at each depth
        self._bits: int | None = 8
        workspace.changed.connect(self._follow_depth)

    def options(self) -> list[QWidget]:
        tolerance = label("Tolerance"), self.tolerance
        return [*super().options(), *tolerance, label("Neighbors"), self.connectivity]

    def _keep_tolerance(self, tolerance: float) -> None:
        self._tolerances[self._bits] = tolerance

    def _follow_depth(self) -> None:
        if layer := self.workspace.layer:
            bits = self._bits = layer.image.bits
            tenth = peak_for(bits) // 10 if bits else 0.1
            self.tolerance.show_value(self._tolerances.get(bits, tenth))
            self.tolerance.setSingleStep(1 if bits else 0.01)

    def press(self, pointer: Pointer) -> bool:
        layer, (x, y), mode = self.workspace.layer, pointer.pixel, self.mode(pointer)
        if layer is None or not pointer.is_left:
            return False
        given = {
            "seeds": [(x - layer.x, y - layer.y)],
            "tolerance": self.tolerance.value(),
            "connectivity": self.connectivity.currentData(),
        }

        def grown(layer: Layer) -> Image:
            region = ops.find("grow_region").run(layer.image, given)
            assert isinstance(region, Image)
            return region

        if layer.box.holds(x, y):
            self.workspace.run(commands.select_foreground(self.title, layer.id, grown, mode))
        elif mode == "replace":
            self.workspace.run(commands.select_none())
        return True
