"""How a menu entry is declared, and how the menu bar is built from the declarations."""

import importlib
import inspect
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar, QToolButton, QWidget

from dipstudio.core.errors import Error
from dipstudio.gui import actions, icons
from dipstudio.gui.widgets.controls import icon_button, tooltip
from dipstudio.gui.workers import announce
from dipstudio.gui.workspace import Workspace

MENUS = ("&File", "&Edit", "&Image", "&Layer", "&Select", "&Operations", "&View", "&Help")
Test = Callable[[Workspace], object]


def always(workspace: Workspace) -> bool:
    return True


def has_document(workspace: Workspace) -> bool:
    return workspace.document is not None


def has_selection(workspace: Workspace) -> bool:
    return bool(workspace.picture and workspace.picture.selection)


class Item(NamedTuple):
    """An entry of a submenu that is filled when it opens."""

    title: str
    run: Callable[[], object]
    tip: str = ""
    checked: bool | None = None


@dataclass(frozen=True)
class Entry:
    """Calling it does what the entry does. Its function's docstring is its tooltip."""

    function: Callable[[Workspace], Any]
    menu: str
    title: str
    group: int
    keys: tuple[str, ...]
    icon: str
    when: Test
    checked: Test | None

    @property
    def is_submenu(self) -> bool:
        return inspect.isgeneratorfunction(self.function)

    def __call__(self, workspace: Workspace, *_: object) -> None:
        if self.when(workspace):
            _guarded(partial(self.function, workspace))


ENTRIES: list[Entry] = []


def action(
    menu: str,
    title: str,
    group: int,
    *keys: str,
    icon: str = "",
    when: Test = has_document,
    checked: Test | None = None,
) -> Callable[[Callable[[Workspace], Any]], Entry]:
    """Declare a menu entry; lines part its menu's groups. A generator of `Item`s is a submenu."""

    def declare(function: Callable[[Workspace], Any]) -> Entry:
        ENTRIES.append(Entry(function, menu, title, group, keys, icon, when, checked))
        return ENTRIES[-1]

    return declare


def _guarded(run: Callable[[], object], *_: object) -> None:
    try:
        run()
    except Error as error:
        announce(error)


def action_button(workspace: Workspace, entry: Entry) -> QToolButton:
    """A button in a panel that does what a menu entry does."""
    widget = icon_button(
        entry.icon, entry.title.replace("&", "").rstrip("…"), lambda: entry(workspace)
    )
    workspace.changed.connect(lambda: widget.setEnabled(bool(entry.when(workspace))))
    widget.setEnabled(bool(entry.when(workspace)))
    return widget


def submenu(workspace: Workspace, entry: Entry, parent: QWidget) -> QMenu:
    """A menu that is filled with an entry's items whenever it opens."""
    menu = QMenu(entry.title, parent, toolTipsVisible=True)
    menu.aboutToShow.connect(lambda: _fill(menu, entry.function(workspace)))
    return menu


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


def _fill(menu: QMenu, items: Iterable[Item]) -> None:
    menu.clear()
    for item in items:
        made = menu.addAction(item.title.replace("&", "&&"))
        made.setToolTip(tooltip(item.tip or item.title))
        made.setCheckable(item.checked is not None)
        made.setChecked(bool(item.checked))
        made.triggered.connect(partial(_guarded, item.run))
    if menu.isEmpty():
        menu.addAction("Nothing yet").setEnabled(False)
