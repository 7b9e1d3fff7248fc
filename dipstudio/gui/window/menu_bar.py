"""The menu bar, built from the declared entries."""

import importlib
import inspect
import pkgutil
from functools import partial
from itertools import groupby

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from dipstudio.gui import actions
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.style import icons
from dipstudio.gui.widgets.controls import tooltip
from dipstudio.gui.widgets.entries import ENTRIES, Entry, submenu

MENUS = ("&File", "&Edit", "&Image", "&Layer", "&Select", "&Operations", "&View", "&Help")


class MenuBar(QMenuBar):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._actions: list[tuple[Entry, QAction]] = []
        for module in pkgutil.iter_modules(actions.__path__, f"{actions.__name__}."):
            importlib.import_module(module.name)
        for title in MENUS:
            menu = self.addMenu(title)
            menu.setToolTipsVisible(True)
            menu.aboutToShow.connect(self.refresh)
            entries = [entry for entry in ENTRIES if entry.menu == title.replace("&", "")]
            entries.sort(key=lambda entry: (entry.group, entry.function.__module__))
            for _, group in groupby(entries, lambda entry: entry.group):
                menu.addSeparator()
                for entry in group:
                    self._add(menu, entry)
        for signal in (
            workspace.changed,
            workspace.preview.changed,
            workspace.histories.indexChanged,
        ):
            signal.connect(self.refresh)
        self.refresh()

    def _add(self, menu: QMenu, entry: Entry) -> None:
        if entry.is_submenu:
            made = menu.addMenu(submenu(self._workspace, entry, menu))
        else:
            made = menu.addAction(entry.title)
            made.setShortcuts([QKeySequence(keys) for keys in entry.keys])
            made.setCheckable(entry.checked is not None)
            made.triggered.connect(partial(entry, self._workspace))
        made.setToolTip(tooltip(inspect.cleandoc(entry.function.__doc__ or entry.title)))
        if entry.icon:
            made.setIcon(icons.icon(entry.icon))
        self._actions.append((entry, made))

    def refresh(self) -> None:
        for entry, made in self._actions:
            made.setEnabled(bool(entry.when(self._workspace)))
            if entry.checked:
                made.setChecked(bool(entry.checked(self._workspace)))
