"""Export: a picture, a layer or the selection as an ordinary picture file."""

from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QMessageBox, QWidget

from dipstudio import formats
from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.document import export
from dipstudio.gui import settings
from dipstudio.gui.editors.form import Form
from dipstudio.gui.io import files
from dipstudio.gui.model.document import Document
from dipstudio.gui.model.values import Values
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import (
    button,
    choice_box,
    column,
    label,
    message_box,
    row,
    sentence,
    show_choice,
)
from dipstudio.gui.widgets.views import LinkedViews
from dipstudio.gui.workers import Lane

FORMATS = {
    name: format
    for name, format in formats.FORMATS.items()
    if format.writable and not format.merged  # layers are saved, not exported
}


def _remembered(format: formats.Format) -> Values:
    """The options last exported with. Giving away a location is chosen anew each time."""
    values = Values(format.options, settings.load(f"export/{format.name}", {}))
    legal = {name: value for name in format.options if (value := values.parsed(name)) is not None}
    legal.pop("keep_location", None)
    return Values(format.options, legal)


class ExportDialog(QDialog):
    def __init__(self, workspace: Workspace, document: Document) -> None:
        super().__init__(workspace.window)
        self._workspace, self._document, self._picture = workspace, document, document.picture
        self._image_of = cache(partial(export.image_of_part, self._picture))
        self._stem = Path(document.name).stem
        self._values = {name: _remembered(format) for name, format in FORMATS.items()}
        self._facts, self._previews = Lane(self), Lane(self)
        self.setWindowTitle("Export")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

        parts = [part for part in export.PARTS if part != "selection" or self._picture.selection]
        self.part = choice_box("Part", parts, lambda _: self._refresh(), "What goes into the file")
        self.kind = choice_box("Format", [], self._choose, "The kind of file to write")
        for name, format in FORMATS.items():
            self.kind.addItem(f"{format.title} ({format.extensions[0]})", name)
        self.form: Form | None = None
        self.views = LinkedViews(2)
        self.losses = label(role="warning", wrap=True)
        self.file_size = label(role="title")
        self.ok = button("Export…", "Name the file and write it", self._ask_for_name, primary=True)
        self.ok.setDefault(True)
        self._arrange()
        for values in self._values.values():
            values.changed.connect(self._refresh)
        last = settings.load("export/format", "")
        self._choose(last if last in FORMATS else "png")

    def _arrange(self) -> None:
        side, choices, self._options = QWidget(), QFormLayout(), column()
        side.setFixedWidth(290)
        choices.addRow(label("Export"), self.part)
        choices.addRow(label("Format"), self.kind)
        column(choices, self._options, self.losses, None, on=side).setSpacing(14)
        middle = row(side, self.views)
        middle.setSpacing(14)
        cancel = button("Cancel", "Close without writing a file", self.reject)
        bottom = row(self.file_size, None, self.views.zoom_buttons, cancel, self.ok)
        column(middle, bottom, on=self, margin=12).setStretch(0, 1)
        self.resize(980, 520)

    def _choose(self, name: str) -> None:
        self._format = FORMATS[name]
        show_choice(self.kind, name)
        if self.form is not None:
            self.form.hide()
            self.form.deleteLater()
        self.form = Form(self._workspace, self._values[name])
        self._options.addWidget(self.form)
        self._refresh()

    def _refresh(self) -> None:
        picture, part, image_of = self._picture, self.part.currentData(), self._image_of
        format, options = self._format, self._values[self._format.name].all()

        def facts() -> tuple[Image, list[str]]:
            image = image_of(part)
            return image, export.losses(picture, part, image, format, options)

        def tell(found: tuple[Image, list[str]]) -> None:
            image, losses = found
            self.losses.setText("\n\n".join(losses))
            self.ok.setEnabled(True)
            work = partial(export.forecast, image, format, options)
            self._previews.queue(work, partial(self._show, image), self._refuse)

        self._stop()
        self.ok.setEnabled(False)  # until it has been said what is lost
        self.file_size.setText("Working out the preview…")
        self._facts.queue(facts, tell, self._refuse)

    def _show(self, image: Image, forecast: export.Forecast) -> None:
        now, after = self.views.views
        now.show_image(f"Now: {image.kind}", image)
        after.show_image(f"As {self._format.title}: {forecast.image.kind}", forecast.image)
        self.views.arrange()
        words = [f"{image.width} × {image.height}"]
        if forecast.size is not None:
            units = QLocale.DataSizeFormat.DataSizeSIFormat
            words.append(QLocale.c().formattedDataSize(forecast.size, 1, units))
        self.file_size.setText(", ".join(words))

    def _refuse(self, error: Exception) -> None:
        if isinstance(error, Error):
            self.losses.setText(sentence(error))
            self.file_size.clear()
            self.ok.setEnabled(False)

    def _ask_for_name(self) -> None:
        name = self._stem + self._format.extensions[0]
        files.ask_to_save(self._workspace, "Export", name, self._format.title, self._named, self)

    def _named(self, path: Path) -> None:
        for name, format in FORMATS.items():
            if path.suffix.lower() in format.extensions and format is not self._format:
                self._stem = path.stem
                self._choose(name)
                text = f"{path.name} is a name for {format.title}. Check its options, then export."
                message_box(self, text, QMessageBox.Icon.Information).open()
                return
        files.with_extension(self, path, self._format.extensions, self._write)

    def _write(self, path: Path) -> None:
        workspace, document, picture = self._workspace, self._document, self._picture
        part, image_of = self.part.currentData(), self._image_of
        format, options = self._format, self._values[self._format.name].all()
        settings.save("export/format", format.name)
        settings.save(f"export/{format.name}", options)

        def written(_: object) -> None:
            if part == "whole_picture" or (len(picture.layers) == 1 and part == "active_layer"):
                document.exported = picture.layers, path
            workspace.said.emit(f"Exported {path.name}")

        workspace.files.queue(
            lambda: formats.write(image_of(part), path, format=format, **options),
            written,
            title=f"Exporting {path.name}",
            cancellable=False,
        )
        self.accept()

    def _stop(self) -> None:
        self._facts.cancel()
        self._previews.cancel()

    def done(self, result: int) -> None:
        self._stop()
        super().done(result)
