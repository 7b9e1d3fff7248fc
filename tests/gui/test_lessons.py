import pytest

from dipstudio.core.operation import Family
from dipstudio.formats import samples
from dipstudio.gui.io.lessons import exercise_layer, lessons
from dipstudio.solutions.blanks import blanks_of
from dipstudio.solutions.solution import Solution
from dipstudio.solutions.statement import source_of
from tests.gui.user import rendered


@pytest.mark.parametrize("lesson", lessons(), ids=lambda lesson: lesson.title)
def test_a_lesson_opens_with_its_steps_at_work_and_its_notes(user, lesson):
    user.menu("Help", "Lessons", lesson.title)
    _, *results = user.workspace.layer.results
    assert [(result.step, result.problem) for result in results] == [
        (s, None) for s in lesson.steps
    ]
    notes = user.window.center.notes
    assert notes.isVisible() and notes.text.text() == lesson.notes.splitlines()[0]
    assert user.window.docks["Results"].isVisible() or "Results panel" not in lesson.notes
    done, steps = rendered(user.canvas), user.find("Steps", user.window.docks["Steps"])
    user.click(steps.viewport(), steps.visualItemRect(steps.item(0)).center())
    size = min(done.shape[0], user.canvas.height())
    assert (rendered(user.canvas)[40:size] != done[40:size]).any(), "the steps change what is seen"


def test_the_lessons_cover_the_course():
    taught = {step.operation.family for lesson in lessons() for step in lesson.steps}
    assert set(Family) - taught == {Family.SEVERAL, Family.PAINT}


@pytest.mark.parametrize("lesson", lessons(), ids=lambda lesson: lesson.title)
def test_a_lesson_has_pages_and_an_exercise_that_can_be_varied(lesson):
    solution = Solution(exercise_layer(lesson.title).result)
    assert len(lesson.notes.splitlines()) >= 3 and blanks_of(solution.result)
    first, other = (source_of(each.result).image for each in (solution, solution.variant(1)))
    assert first.shape == other.shape and (first.pixels != other.pixels).any()


def test_the_periodic_noise_lesson_counts_its_spikes():
    (lesson,) = (each for each in lessons() if each.title == "Periodic noise")
    assert lesson.run(samples.load(lesson.sample)).reports["notch"].values["spots"] == 2
    assert "both pairs" in lesson.notes
