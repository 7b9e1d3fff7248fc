"""Saving documents as projects, and closing them without losing work."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QApplication, QMessageBox

from dipstudio.document import project
from dipstudio.document.commands import Command
from dipstudio.gui.io import files
from dipstudio.gui.model.document import Document
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.widgets.controls import message_box

Then = Callable[[], object]
_Buttons, _Roles = QMessageBox.StandardButton, QMessageBox.ButtonRole


def is_writing(workspace: Workspace) -> bool:
    return any(not job.cancellable for job in workspace.files.jobs)


def _after_writing(workspace: Workspace, then: Then) -> None:
    """Go on once the files under way are written."""
    workspace.files.queue(lambda: None, lambda _: then())


def save(workspace: Workspace, document: Document, then: Then = lambda: None) -> None:
    """Write to the document's own project. Any other file is replaced only when the user says."""
    path = document.path
    if is_writing(workspace):
        _after_writing(workspace, partial(save, workspace, document, then))
    elif path is None or document.stamp is None or not path.parent.is_dir():
        save_as(workspace, document, then)
    elif files.stamp_of(path) in (document.stamp, None):
        write(workspace, document, path, then)
    else:
        text = f"{path.name} has been changed elsewhere since it was opened or saved here."
        box = message_box(workspace.window, text, QMessageBox.Icon.Warning)
        elsewhere = box.addButton("Save As…", _Roles.AcceptRole)
        elsewhere.clicked.connect(lambda: save_as(workspace, document, then))
        replace = box.addButton("Replace It", _Roles.DestructiveRole)
        replace.clicked.connect(lambda: write(workspace, document, path, then))
        box.addButton(_Buttons.Cancel)
        box.setDefaultButton(elsewhere)
        box.open()


def save_as(workspace: Workspace, document: Document, then: Then = lambda: None) -> None:
    def named(path: Path) -> None:
        chosen = partial(write, workspace, document, then=then)
        files.with_extension(workspace.window, path, [project.SUFFIX], chosen)

    path = document.path
    name = str(path.with_suffix(project.SUFFIX)) if path else document.name + project.SUFFIX
    files.ask_to_save(workspace, "Save Project", name, "OpenRaster projects", named)


def write(workspace: Workspace, document: Document, path: Path, then: Then = lambda: None) -> None:
    def start(_: bool) -> None:
        picture = document.latest

        def work() -> tuple[int, int] | None:
            project.save(picture, path)
            return files.stamp_of(path)

        def done(stamp: tuple[int, int] | None) -> None:
            document.mark_saved(picture, path, stamp)
            files.note_recent(path)
            workspace.said.emit(f"Saved {path.name}")
            then()

        workspace.files.queue(work, done, title=f"Saving {path.name}", cancellable=False)

    # As a command that changes nothing, it waits for the edits that are still under way.
    document.run(Command("Save", lambda picture: picture, quick=True), start)


def close(workspace: Workspace, documents: Sequence[Document], then: Then = lambda: None) -> None:
    """Close documents one by one, asking about unsaved changes; `then` follows if all closed."""
    documents = [document for document in documents if document in workspace.documents]
    again = partial(close, workspace, documents, then)
    if is_writing(workspace):
        workspace.said.emit("Closing as soon as the file is written")
        # Not if the writing fails: its message must be read.
        _after_writing(workspace, lambda: QApplication.activeModalWidget() or again())
        return
    if not documents:
        then()
        return
    document = documents[0]

    def go_on() -> None:
        workspace.remove(document)
        again()

    if not document.is_modified:
        go_on()
        return
    workspace.switch_to(document)
    text = f"{document.name} has changes that are not saved."
    if document.exported and document.exported[0] == document.latest.layers:
        name = document.exported[1].name
        text += f"\n\nThe picture is exported as {name}, but only a project keeps layers and steps."
    box = message_box(workspace.window, text, QMessageBox.Icon.Warning)
    box.setStandardButtons(_Buttons.Save | _Buttons.Discard | _Buttons.Cancel)
    box.setDefaultButton(_Buttons.Save)
    box.button(_Buttons.Save).clicked.connect(lambda: save(workspace, document, again))
    box.button(_Buttons.Discard).clicked.connect(go_on)
    box.open()
