"""The catalogue as a tree of families, and its search."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QTreeWidget, QTreeWidgetItem, QWidget

from dipstudio import ops
from dipstudio.core.operation import Family, Operation
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import column, described, tooltip

_NAME = Qt.ItemDataRole.UserRole


def matches(query: str) -> list[Operation]:
    """The operations that mention every word, those named by it first."""
    words = query.lower().replace("_", " ").split()
    phrase = " ".join(words)

    def rank(operation: Operation) -> int | None:
        names = [operation.title.lower(), operation.name.replace("_", " ")]
        if phrase in names:
            return 0
        if any(name.startswith(phrase) for name in names):
            return 1
        known = " ".join(names)
        for place, more in enumerate(("", operation.keywords, operation.summary, operation.help)):
            known += f" {more.lower()}"
            if all(f" {word}" in f" {known}".replace("-", " ") or word in names for word in words):
                return 2 + place
        return None

    ranked = [(rank(operation), operation) for operation in ops.catalogue().values()]
    found = [(place, len(each.title), each) for place, each in ranked if place is not None]
    return [operation for *_, operation in sorted(found, key=lambda entry: entry[:2])]


class Finder(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.search = QLineEdit(placeholderText="Search operations (Ctrl+K)")
        described(self.search, "Search operations", "Enter previews the top hit")
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(lambda: self._choose(self.tree.currentItem()))
        self.search.installEventFilter(self)
        self.tree: QTreeWidget = described(QTreeWidget(), "Operations")
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(14)
        self.tree.setExpandsOnDoubleClick(False)
        self.tree.itemClicked.connect(self._choose)
        self.tree.installEventFilter(self)
        column(self.search, self.tree, on=self, margin=6)
        workspace.preview.chosen.connect(self._point_at_chosen)
        workspace.catalogue_changed.connect(self._fill)
        self._fill()

    def _fill(self) -> None:
        self.tree.clear()
        query = self.search.text().strip()
        self.tree.setRootIsDecorated(not query)
        if query:
            self.tree.addTopLevelItems([_item(operation) for operation in matches(query)])
            if first := self.tree.topLevelItem(0):
                self.tree.setCurrentItem(first)
            else:
                QTreeWidgetItem(self.tree, ["No operation matches"]).setDisabled(True)
            return
        for family in Family:
            members = [_item(each) for each in ops.catalogue().values() if each.family is family]
            QTreeWidgetItem(self.tree, [family.value]).addChildren(members)
        self._point_at_chosen()

    def _point_at_chosen(self) -> None:
        if operation := self._workspace.preview.operation:
            for item in self.tree.findItems(operation.title, Qt.MatchFlag.MatchRecursive):
                if item.data(0, _NAME) == operation.name:
                    self.tree.setCurrentItem(item)

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and (name := item.data(0, _NAME)):
            self._workspace.choose(name)
            self.tree.setFocus()  # or Ctrl+Z would undo the typing, not the step
        elif item is not None:
            item.setExpanded(not item.isExpanded())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.tree.scrollTo(self.tree.currentIndex())  # the form takes room when it first shows

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):
            if watched is self.search and event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
                return QApplication.sendEvent(self.tree, event)
            if watched is self.tree and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                self._choose(self.tree.currentItem())
                return True
        return False


def _item(operation: Operation) -> QTreeWidgetItem:
    item = QTreeWidgetItem([operation.title])
    item.setData(0, _NAME, operation.name)
    item.setToolTip(0, tooltip(operation.summary))
    return item
