"""The page for a report's pictures, and the window that shows them large."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QImage, QPixmap, QResizeEvent
from PySide6.QtWidgets import QDialog, QListWidget, QWidget

from dipstudio.core.image import Image
from dipstudio.core.report import Report
from dipstudio.document import commands
from dipstudio.document.picture import Layer, Picture
from dipstudio.gui.canvas.look import thumbnail
from dipstudio.gui.docks.results.page import Page
from dipstudio.gui.document import Document
from dipstudio.gui.widgets.controls import column, described, label, row, tooltip
from dipstudio.gui.widgets.figures import heading
from dipstudio.gui.widgets.views import LinkedViews, value_range
from dipstudio.gui.workers import Lane

_SMALLEST = 56  # side of a thumbnail; what does not fit then is scrolled to


class PicturesPage(Page):
    """Its tools act on the selected pictures, or on all if none is selected."""

    icon = "image-multiple-outline"

    def build(self) -> None:
        self._images: dict[str, Image] = {}
        self._lane = Lane()
        self._enlarged: Enlarged | None = None
        tip = "Double-click a picture to enlarge it. With none selected, the buttons act on all."
        self.list = described(QListWidget(), "Pictures", tip)
        self.list.setViewMode(QListWidget.ViewMode.IconMode)
        self.list.setMovement(QListWidget.Movement.Static)
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemDoubleClicked.connect(self._enlarge)
        self.list.itemSelectionChanged.connect(self._name_tools)
        self.add_tool("Enlarge", "Enlarge the pictures", self._enlarge)
        self._add = self.add_tool("", "Add the pictures as layers", self._add_layers)
        self.add_tool("Open", "Open the pictures as a document", self._open)
        column(self.list, on=self)

    def show_report(self, report: Report) -> None:
        if list(report.images) != list(self._images):
            self._lane.cancel()
            self.list.clear()
            self.list.addItems([heading(name) for name in report.images])
        self._images = report.images
        self._name_tools()
        self._draw()
        if self._enlarged:
            self._enlarged.follow(report.images)

    def discard(self) -> None:
        self._images = {}
        self._lane.cancel()
        super().discard()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._draw()

    def _draw(self) -> None:
        images, count = list(self._images.values()), len(self._images)
        if not images:
            return
        width, height = self.width() - 24, self.height() - 6
        below = self.fontMetrics().height() + 10
        sides = (
            min(width // n - 10, height // -(-count // n) - below) for n in range(1, count + 1)
        )
        side, ratio = max(*sides, _SMALLEST), self.devicePixelRatioF()
        fitting = min(max(width // (side + 10), 1), count)
        cell = QSize(max(width // fitting, side), side + below)

        def work() -> list[tuple[QImage, str]]:
            return [(thumbnail(image, round(side * ratio)), value_range(image)) for image in images]

        self._lane.newest(work, partial(self._take, side, cell))

    def _take(self, side: int, cell: QSize, drawn: list[tuple[QImage, str]]) -> None:
        self.list.setIconSize(QSize(side, side))
        self.list.setGridSize(cell)
        for index, ((name, image), (picture, span)) in enumerate(
            zip(self._images.items(), drawn, strict=True)
        ):
            item, pixmap = self.list.item(index), QPixmap.fromImage(picture)
            icon = QIcon(pixmap)
            icon.addPixmap(pixmap, QIcon.Mode.Selected)  # or Qt would tint it
            item.setIcon(icon)
            item.setSizeHint(cell - QSize(4, 2))
            item.setText(f"{heading(name)} ({span})" if span else heading(name))
            item.setToolTip(tooltip(f"{item.text()}: {image.width} × {image.height} {image.kind}"))

    def _chosen(self) -> dict[str, Image]:
        rows = {index.row() for index in self.list.selectedIndexes()}
        listed = enumerate(self._images.items())
        return {name: image for index, (name, image) in listed if index in rows or not rows}

    def _name_tools(self) -> None:
        count = len(self._chosen())
        self._add.setText("Add as Layer" if count == 1 else f"Add {count} Layers")

    def _layers(self, shape: tuple[int, int] | None = None, x: int = 0, y: int = 0) -> list[Layer]:
        """The first picture on top. Those of this shape are placed at (x, y)."""
        return [
            Layer.of(heading(name), image, *((x, y) if image.shape == shape else (0, 0)))
            for name, image in reversed(self._chosen().items())
        ]

    def _add_layers(self) -> None:
        if layer := self.workspace.layer:
            layers = self._layers(layer.box.shape, layer.x, layer.y)
            self.workspace.preview.stop()
            self.workspace.run(commands.add_layers("Add as layers", lambda _: layers))

    def _open(self) -> None:
        layers, document = self._layers(), self.workspace.document
        several = f"Pictures of {document.name}" if document else "Pictures"
        name = layers[0].name if len(layers) == 1 else several
        self.workspace.add(Document(name, Picture.of(layers)))

    def _enlarge(self) -> None:
        if self._enlarged:
            self._enlarged.close()
        self._enlarged = Enlarged(self.workspace.window, self._chosen())
        self._enlarged.finished.connect(self._forget_enlarged)
        self._enlarged.show()

    def _forget_enlarged(self) -> None:
        self._enlarged = None


class Enlarged(QDialog):
    """Not modal, so that its pictures can follow a slider."""

    def __init__(self, window: QWidget, images: dict[str, Image]) -> None:
        super().__init__(window)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._names = list(images)
        self.setWindowTitle(heading(self._names[0]) if len(images) == 1 else "Pictures")
        self.views = LinkedViews(len(images))
        hint = label("The wheel zooms and a drag pans.", "faint")
        layout = column(self.views, row(hint, None, self.views.zoom_buttons), on=self, margin=8)
        layout.setStretch(0, 1)
        self.resize(window.size() * 0.75)
        self.follow(images)

    def follow(self, images: dict[str, Image]) -> None:
        self.views.show_images([(heading(name), images.get(name)) for name in self._names])
