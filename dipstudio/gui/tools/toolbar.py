"""The toolbar, and the options of the chosen tool."""

import inspect
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtGui import QAction, QActionGroup
from PySide6.QtWidgets import QToolBar, QWidget

from dipstudio.gui.model.ids import ToolId
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.style import icons
from dipstudio.gui.tools.base import Hand, Tool
from dipstudio.gui.tools.explain import Explain
from dipstudio.gui.tools.inspect import Probe, ProfileLine
from dipstudio.gui.tools.move import Move
from dipstudio.gui.tools.paint import Brush, Eraser, Picker
from dipstudio.gui.tools.ruler import Ruler
from dipstudio.gui.tools.select import EllipseSelect, Lasso, RectangleSelect
from dipstudio.gui.tools.wand import Wand
from dipstudio.gui.widgets.controls import row, tooltip

GROUPS: list[list[type[Tool]]] = [
    [Hand, Explain, Move],
    [RectangleSelect, EllipseSelect, Lasso, Wand],
    [Brush, Eraser, Picker],
    [Probe, ProfileLine, Ruler],
]


class Toolbar(QToolBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Tools", movable=False, iconSize=QSize(20, 20))
        self.setObjectName("Tools")
        self.options = QWidget()
        self.tools: dict[str, Tool] = {}
        self._workspace = workspace
        self._group = QActionGroup(self)
        self._pages: dict[str, tuple[QAction, QWidget]] = {}
        row(on=self.options)
        for index, group in enumerate(GROUPS):
            if index:
                self.addSeparator()
            for tool in group:
                self._add(tool(workspace))
        workspace.tool_wanted.connect(self._choose_by_id)
        workspace.documents_changed.connect(self._enable)
        self.choose(Hand.title)
        self._enable()

    def _add(self, tool: Tool) -> None:
        action = self._group.addAction(tool.title)
        action.setCheckable(True)
        action.setShortcut(tool.key)
        purpose = inspect.cleandoc(tool.__doc__ or "").splitlines()[0]
        action.setToolTip(tooltip(f"{tool.title} ({tool.key}). {purpose}"))
        action.triggered.connect(partial(self.choose, tool.title))
        action.setIcon(icons.icon(tool.icon))
        self.addAction(action)
        self.widgetForAction(action).setAccessibleName(tool.title)
        page = QWidget()
        row(*tool.options(), on=page).setContentsMargins(6, 0, 6, 0)
        self.options.layout().addWidget(page)  # type: ignore[union-attr]
        self.tools[tool.title], self._pages[tool.title] = tool, (action, page)

    def choose(self, title: str, *_: object) -> None:
        for name, (action, page) in self._pages.items():
            action.setChecked(name == title)
            page.setVisible(name == title)
        self._workspace.canvas.tool = self.tools[title]
        self._workspace.canvas.update()

    def _choose_by_id(self, wanted: ToolId) -> None:
        self.choose(next(tool.title for tool in self.tools.values() if tool.id is wanted))

    def _enable(self) -> None:
        self._group.setEnabled(self._workspace.document is not None)
