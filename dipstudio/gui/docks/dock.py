"""Which panels there are, where they start out, and the dock that holds one."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass, replace

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtWidgets import QDockWidget, QMainWindow, QTabWidget, QWidget

from dipstudio.gui.model.ids import PanelId
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import column
from dipstudio.gui.widgets.scroller import Scroller

_Area = Qt.DockWidgetArea


@dataclass(frozen=True)
class PanelGroup:
    """Panels that share a place as tabs. `size` is its share of the height of its side."""

    area: Qt.DockWidgetArea
    size: int
    panels: tuple[PanelId, ...]
    shown: bool = True


# The panel LAYERS is the class LayersPanel in the module docks.layers, and so on.
GROUPS = (
    PanelGroup(_Area.LeftDockWidgetArea, 700, (PanelId.OPERATIONS,)),
    PanelGroup(_Area.RightDockWidgetArea, 230, (PanelId.HISTOGRAM,)),
    PanelGroup(_Area.RightDockWidgetArea, 240, (PanelId.SPECTRUM, PanelId.PROFILE, PanelId.PIXELS)),
    PanelGroup(_Area.RightDockWidgetArea, 220, (PanelId.LAYERS, PanelId.STEPS, PanelId.HISTORY)),
    PanelGroup(
        _Area.BottomDockWidgetArea,
        260,
        (PanelId.EXPLAIN, PanelId.RESULTS, PanelId.REGIONS),
        shown=False,
    ),
)
LOW_SCREEN = 600  # below this height, a side has room for two groups only
SIDE_WIDTH = 300
LEAST = QSize(SIDE_WIDTH - 20, 96)  # with it, the window fits 1366 × 768 at 150%
SOON, PICTURE_FIRST = 30, 600  # ms until a panel is made; the latter while a file is opening


class Dock(QDockWidget):
    """Its panel is made when it is first seen, so that the window opens without waiting for it.

    `prepare` is called before that.
    """

    def __init__(self, panel: PanelId, workspace: Workspace, prepare: Callable[[], object]) -> None:
        super().__init__(panel.name.capitalize())
        self.id = panel
        self.setObjectName(panel.value)
        self._workspace, self._prepare = workspace, prepare
        self._panel: QWidget | None = None
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self.panel)
        workspace.canvas.drawn.connect(self._hurry)
        group = next(group for group in GROUPS if panel in group.panels)
        self._holder = Scroller(LEAST, QSize(SIDE_WIDTH, group.size))
        self.setWidget(self._holder)
        self._no_title = QWidget(self)
        column(on=self._no_title)
        self._no_title.hide()
        self.visibilityChanged.connect(self._seen)

    def panel(self) -> QWidget:
        self._prepare()
        if self._panel is None:
            name = self.id.name
            module = importlib.import_module(f"{__package__}.{name.lower()}")
            self._panel = getattr(module, f"{name.capitalize()}Panel")(self._workspace)
            self._holder.rows.addWidget(self._panel)
            self._panel.show()
        return self._panel

    def _fit_title(self) -> None:
        """A dock that has a tab needs no title bar besides."""
        window = self.parentWidget()
        others = window.tabifiedDockWidgets(self) if isinstance(window, QMainWindow) else []
        tabbed = not self.isFloating() and any(not other.isHidden() for other in others)
        if tabbed != (self.titleBarWidget() is not None):
            self.setTitleBarWidget(self._no_title if tabbed else None)  # type: ignore[arg-type]

    def _seen(self, visible: bool) -> None:
        for dock in self.window().findChildren(Dock) or [self]:
            QTimer.singleShot(0, dock, dock._fit_title)
        # A dock behind another tab still counts as shown, so its panel is hidden to let it rest.
        if self._panel is not None:
            focus = self.window().focusWidget()
            if not visible and focus and self._panel.isAncestorOf(focus):
                self._workspace.canvas.setFocus()  # Qt would pick the next button, any button
            self._panel.setVisible(visible)
        elif visible:
            self._soon.start(PICTURE_FIRST if self._workspace.files.jobs else SOON)

    def _hurry(self) -> None:
        if self._soon.remainingTime() > SOON:
            self._soon.start(SOON)


def _groups_for(height: int) -> list[PanelGroup]:
    groups = list(GROUPS)
    if height < LOW_SCREEN:
        upper, lower = [each for each in groups if each.area == _Area.RightDockWidgetArea][:2]
        groups[groups.index(upper)] = replace(upper, panels=upper.panels + lower.panels)
        groups.remove(lower)
    return groups


def arrange(window: QMainWindow, docks: dict[PanelId, Dock]) -> None:
    """Put every dock in its first place."""
    window.setDockOptions(window.dockOptions() | QMainWindow.DockOption.GroupedDragging)
    window.setAnimated(False)
    window.setTabPosition(_Area.AllDockWidgetAreas, QTabWidget.TabPosition.North)
    window.setCorner(Qt.Corner.BottomLeftCorner, _Area.LeftDockWidgetArea)
    height = window.screen().availableSize().height()
    # On a small screen, the room between the sides is too narrow to read working in.
    below = _Area.BottomDockWidgetArea if height < LOW_SCREEN else _Area.RightDockWidgetArea
    window.setCorner(Qt.Corner.BottomRightCorner, below)
    for dock in docks.values():
        dock.setFloating(False)
        window.removeDockWidget(dock)
    groups = _groups_for(height)
    for group in groups:
        first, *others = (docks[panel] for panel in group.panels)
        window.addDockWidget(group.area, first)
        for dock in others:
            window.tabifyDockWidget(first, dock)
        for dock in (first, *others):
            dock.setVisible(group.shown)
        first.raise_()
    firsts: list[QDockWidget] = [docks[group.panels[0]] for group in groups]
    window.resizeDocks(firsts, [group.size for group in groups], Qt.Orientation.Vertical)
    sides = [dock for dock in firsts if window.dockWidgetArea(dock) != _Area.BottomDockWidgetArea]
    window.resizeDocks(sides, [SIDE_WIDTH] * len(sides), Qt.Orientation.Horizontal)
