"""Each exercise, entered as it is printed, gives its working and its answer."""

import pytest

from tests.exercises import course_notes, other_courses
from tests.exercises.exercise import check_answer, solved

EXERCISES = course_notes.EXERCISES + other_courses.EXERCISES


@pytest.mark.parametrize("exercise", EXERCISES, ids=lambda exercise: exercise.name)
def test_exercise(exercise):
    result, working = solved(exercise)
    check_answer(exercise, result)
    assert [line for line in exercise.working if line not in working] == [], working
