"""`dip.explain` and `dip.solve`. What writes pages is imported when it is first needed."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from dipstudio import ops
from dipstudio.core.errors import Error, ParameterError
from dipstudio.core.explanation import Explanation
from dipstudio.core.image import Image
from dipstudio.core.parameters import OnePoint, plain
from dipstudio.document.recipe import Recipe
from dipstudio.document.step import Step
from dipstudio.document.step_cache import Result

if TYPE_CHECKING:
    from dipstudio.solutions.solution import Solution

# "median size=5", ("median", {"size": 5}), or a recipe
Steps = str | tuple[str, dict[str, Any]] | Step | Recipe


def explain(
    image: Any, *steps: Steps, at: tuple[int, int] | str | None = None, bits: int | None = None
) -> Explanation:
    """How the last step arrives at the pixel (x, y); without one, its working as a whole.

    `image` is an image, a file or a matrix. A step is written as on the command line, such as
    "median size=5", or as a name and its parameters. Print the result, or show it in a notebook.
    """
    from dipstudio.document.explain import explain as explain_step

    if not (parsed := _parsed(steps, bits)):
        raise ParameterError("name a step to explain")
    *earlier, last = parsed
    try:
        pixel = None if at is None else OnePoint().parse(at)
    except Error as error:
        raise ParameterError(f"at {error}") from None
    result = Result(_image(image, bits))
    for step in earlier:
        result = result.then(step)
    return explain_step(last, result.plan(last), pixel)


def solve(
    image: Any = None,
    *steps: Steps,
    counts: str | Sequence[float] | None = None,
    bits: int | None = None,
    title: str = "",
    notes: str = "",
    question_only: bool = False,
) -> Solution:
    """The worked solution of steps on a matrix, or the lab report of steps on a photograph.

    `image` is an image, a file or a matrix; `counts` is a histogram in its place. A matrix or
    counts are a typed exercise: as in the window, they get the fewest usual bits, and what a step
    leaves unsaid is as textbooks have it. The solution can `save`, `check` and make a `variant`.
    """
    from dipstudio.solutions import questions
    from dipstudio.solutions.solution import Solution

    if counts is not None and isinstance(image, str | tuple | Step | Recipe):
        image, steps = None, (image, *steps)
    if (image is None) == (counts is None):
        raise ParameterError("a question needs either an image or counts")
    if counts is not None:
        start = Solution(Result(questions.of_counts(counts, bits)))
    elif isinstance(image, str | os.PathLike):
        start = questions.of_file(image, bits)
    else:
        start = Solution(Result(questions.of_matrix(image, bits)))
    result = start.result
    for step in _parsed(steps, result.image.bits if result.image.question else bits):
        result = questions.then(result, step)
    if result.before is None:
        raise ParameterError("name a step to work out")
    return replace(
        start,
        result=result,
        title=title or start.title,
        notes=notes or start.notes,
        question_only=question_only,
    )


def _image(image: Any, bits: int | None) -> Image:
    from dipstudio.formats import read

    if isinstance(image, str | os.PathLike):
        return read(image, bits=bits)
    return image if isinstance(image, Image) else Image(image, bits)


def _parsed(steps: Sequence[Steps], bits: int | None) -> list[Step]:
    from dipstudio.document.step_text import parse_step

    made: list[Step] = []
    for step in steps:
        match step:
            case str():
                made.append(parse_step(step, bits))
            case Step():
                made.append(step)
            case Recipe():
                made += step.steps
            case (str(name), dict(parameters)):
                made.append(Step(name, plain(ops.find(name).with_images(parameters))))
            case _:
                raise ParameterError(f'a step is such as "median size=5", not {step!r}')
    return made
