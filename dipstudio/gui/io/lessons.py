"""Lessons: recipes that open on their sample, with a few lines on what to try."""

import functools

from dipstudio.document.picture import Layer, Picture
from dipstudio.document.recipe import Recipe, load_recipe
from dipstudio.formats import samples
from dipstudio.gui.model.document import Document
from dipstudio.gui.model.ids import PanelId
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.style.resources import resource


@functools.cache
def lessons() -> list[Recipe]:
    """In the order of the course."""
    return [load_recipe(path) for path in sorted(resource("lessons").glob("*.json"))]


def open_lesson(workspace: Workspace, lesson: Recipe) -> None:
    title, sample = lesson.title, lesson.sample
    assert title is not None and sample is not None

    def work() -> Layer:
        return Layer.of(samples.SAMPLES[sample].title, samples.load(sample)).with_steps(
            lesson.steps
        )

    def show(layer: Layer) -> None:
        document = Document(title, Picture.of([layer]))
        document.notes = lesson.notes or ""
        workspace.add(document)
        workspace.panel_wanted.emit(PanelId.STEPS)
        if lesson.steps[-1].operation.shows_report:
            workspace.panel_wanted.emit(PanelId.RESULTS)

    workspace.files.queue(work, show, title=f"Preparing {title}")
