import pytest

from dipstudio.core.operation import Family
from dipstudio.gui.io.lessons import lessons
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
