"""How a menu entry is declared, found by its id, and shown as a button or submenu."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from dipstudio.core.errors import Error
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.style import icons
from dipstudio.gui.widgets.controls import icon_button, tooltip
from dipstudio.gui.workers import announce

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
    def id(self) -> str:
        """Its module and function, such as "layer.duplicate"."""
        return f"{self.function.__module__.rpartition('.')[2]}.{self.function.__name__}"

    @property
    def tip(self) -> str:
        return inspect.cleandoc(self.function.__doc__ or self.title)

    @property
    def is_submenu(self) -> bool:
        return inspect.isgeneratorfunction(self.function)

    def __call__(self, workspace: Workspace, *_: object) -> None:
        if self.when(workspace):
            guarded(partial(self.function, workspace))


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


def find_entry(entry_id: str) -> Entry:
    """An entry for a part that must not import it. The menu bar has loaded them all."""
    return next(entry for entry in ENTRIES if entry.id == entry_id)


def guarded(run: Callable[[], object], *_: object) -> None:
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


def context_menu(
    workspace: Workspace,
    parent: QWidget,
    *groups: Iterable[str],
    titles: Mapping[str, str] | None = None,
) -> QMenu:
    """A menu of entries by their ids, to be popped up once. `titles` go in place of their own."""
    menu = QMenu(parent, toolTipsVisible=True)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    for group in groups:
        for entry in map(find_entry, group):
            made = add_entry(menu, workspace, entry)
            made.setText((titles or {}).get(entry.id, entry.title.replace("&", "")))
            made.setEnabled(bool(entry.when(workspace)))
            made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)  # shown, and no more
            made.setShortcutVisibleInContextMenu(True)
        menu.addSeparator()
    return menu


def add_entry(menu: QMenu, workspace: Workspace, entry: Entry) -> QAction:
    if entry.is_submenu:
        made = menu.addMenu(submenu(workspace, entry, menu))
    else:
        made = menu.addAction(entry.title)
        made.setShortcuts([QKeySequence(keys) for keys in entry.keys])
        made.setCheckable(entry.checked is not None)
        made.triggered.connect(partial(entry, workspace))
    made.setToolTip(tooltip(entry.tip))
    if entry.icon:
        made.setIcon(icons.icon(entry.icon))
    return made


def _fill(menu: QMenu, items: Iterable[Item]) -> None:
    menu.clear()
    for item in items:
        made = menu.addAction(item.title.replace("&", "&&"))
        made.setToolTip(tooltip(item.tip or item.title))
        made.setCheckable(item.checked is not None)
        made.setChecked(bool(item.checked))
        made.triggered.connect(partial(guarded, item.run))
    if menu.isEmpty():
        menu.addAction("Nothing yet").setEnabled(False)
