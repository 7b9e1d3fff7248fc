"""The built-in lessons: recipes that open on their sample, with pages of notes and an exercise."""

import functools
import tomllib
from dataclasses import replace
from typing import Any

from dipstudio.document.lesson import Lesson
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.recipe import Recipe, load_recipe
from dipstudio.formats import samples
from dipstudio.gui.model.document import Document
from dipstudio.gui.model.ids import PanelId
from dipstudio.gui.model.workspace import Workspace
from dipstudio.gui.style.resources import resource
from dipstudio.solutions.library import solve


@functools.cache
def lessons() -> list[Recipe]:
    """In the order of the course."""
    return [load_recipe(path) for path in sorted(resource("lessons").glob("*.json"))]


@functools.cache
def exercises() -> dict[str, dict[str, Any]]:
    """By the title of their lesson."""
    return tomllib.loads(resource("lessons/exercises.toml").read_text("utf-8"))


def open_lesson(workspace: Workspace, lesson: Recipe) -> None:
    title, sample = lesson.title, lesson.sample
    assert title is not None and sample is not None

    def work() -> Layer:
        return Layer.of(samples.SAMPLES[sample].title, samples.load(sample)).with_steps(
            lesson.steps
        )

    def show(layer: Layer) -> None:
        _add(workspace, layer, Lesson(title, lesson.notes or ""))
        workspace.panel_wanted.emit(PanelId.STEPS)
        if lesson.steps[-1].operation.shows_report:
            workspace.panel_wanted.emit(PanelId.RESULTS)

    workspace.files.queue(work, show, title=f"Preparing {title}")


def exercise_layer(title: str) -> Layer:
    from dipstudio.formats.questions import image_from_question

    entry = exercises()[title]
    given = image_from_question(entry["given"], entry.get("form", "matrix"), entry.get("bits"))
    return Layer("Exercise", solve(given, *entry["steps"]).result)


def open_exercise(workspace: Workspace, title: str) -> None:
    lesson = Lesson(f"Exercise: {title}", exercises()[title]["notes"], is_exercise=True)
    workspace.files.queue(
        lambda: exercise_layer(title),
        lambda layer: _add(workspace, layer, lesson),
        title="Preparing the exercise",
    )


def _add(workspace: Workspace, layer: Layer, lesson: Lesson) -> None:
    workspace.add(Document(lesson.title, replace(Picture.of([layer]), lesson=lesson)))
