"""The images along a layer's steps, within the memory budget.

The newest are held. An older one is dropped if it is quick to compute again, and else spilled to
disk. Of a row of strokes, only the last two are held, and one for each second of computing.
"""

from __future__ import annotations

import time
import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.cache import Cache, trim
from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.memo import sizes_of
from dipstudio.core.painted import Painted
from dipstudio.core.parameters.images import Reference
from dipstudio.core.patches import SMALL, origins_of
from dipstudio.core.plans import Plan
from dipstudio.core.report import Report
from dipstudio.core.stack import Axes, Position
from dipstudio.core.transforms import IDENTITY
from dipstudio.document.frames import Frame
from dipstudio.document.references import no_such_step
from dipstudio.document.spill import SpilledArray
from dipstudio.document.step import Step, rendered

if TYPE_CHECKING:
    from dipstudio.document.planes import Planes

LONGEST_REDO = 1.0  # seconds of computing that an undo may cost before a result is spilled instead


class Result:
    """A source image, or what a step made of an earlier result.

    A step that is switched off or no longer applies passes its input on; `problem` says why not.
    `transform` is that of the step's plan, and `number` counts the steps so far. In a stack it is
    the one at `position` among its step's `planes`.
    """

    def __init__(
        self,
        image: Image | None,
        before: Result | None = None,
        step: Step | None = None,
        seconds: float = 0.0,
        problem: str | None = None,
        box: Box | None = None,
        transform: Array | None = IDENTITY,
        load: Callable[[], Image] | None = None,
    ) -> None:
        """Without an image, it is computed from `before` and `step` when it is first asked for.

        A source that can `load` its image again needs none either.
        """
        self.planes: Planes | None = None
        self.position = Position()
        self._load = load
        self.before = before
        self.step = step
        self.problem = problem
        self.transform = transform
        self.number: int = before.number + 1 if before else 0
        self.frame: Frame = Frame()
        if before and step:
            self.frame = before.frame.then(transform, (step.name, step.parameters, before.box))
        self.reports = bool(image and image.report)  # even if the image has come without it
        self.recalled: Report | None = None
        self._spilled: list[SpilledArray] = []
        self._shell: Image | None = None  # the spilled image without its arrays
        self._alive: weakref.ref[Image] | None = None
        self._is_patch = False
        self._note_cost(seconds)
        self._box = box
        if image is not None:
            self._hold(image)

    def _note_cost(self, seconds: float) -> None:
        redo = seconds + self.before._redo if self.before else 0.0 if self._load else np.inf
        self._worth_spilling = redo > LONGEST_REDO
        self._redo: float = 0.0 if self._worth_spilling else redo

    def past(self, reference: Reference) -> Image:
        if reference.number > self.number:
            raise no_such_step(reference.number)
        result, places = self, dict(reference.places)
        while result.before and result.number > reference.number:
            result = result.before
        result.axes.check(places)
        return result.at(result.position._replace(**places)).image

    @property
    def axes(self) -> Axes:
        return self.planes.axes if self.planes else Axes()

    def at(self, position: Position) -> Result:
        """The same step's result for another plane."""
        return self.planes.at(position) if self.planes else self

    def following(self, result: Result) -> Result:
        """Enter the result of a further step, so that in a stack it has planes too."""
        if self.planes:
            self.planes.adopt(result)
        return result

    def without(self, step: Step) -> Result:
        """The result that a step goes on from: the one before, if it replaces the last step."""
        return self.before if self.before and self.step and self.step.id == step.id else self

    def plan(self, step: Step) -> Plan | Report:
        """The plan of a further step."""
        return self.planes.plan(self, step) if self.planes else step.plan(self.image, self.past)

    def planned(self, step: Step) -> tuple[Result, Plan | Report]:
        """Compute a further step, and give its plan too."""
        image = self.image
        start = time.perf_counter()
        plan = self.plan(step)
        made = self._rendered(image, plan)
        transform = plan.transform if isinstance(plan, Plan) else IDENTITY
        result = Result(made, self, step, time.perf_counter() - start, transform=transform)
        return self.following(result), plan

    def _rendered(self, image: Image, plan: Plan | Report) -> Image:
        """A further step's image. A stroke takes over the memory of the last stroke but one."""
        old = self.before
        if isinstance(plan, Painted) and old and old._is_patch and not old._worth_spilling:
            _held.drop(id(old))
        return rendered(image, plan)

    def then(self, step: Step, *, forgiving: bool = False) -> Result:
        """Compute a further step. A forgiving call notes an error instead of raising it."""
        if not step.enabled:
            return self.following(Result(self.image, self, step))
        # On the channel that it acts on, so that whatever is wrong with it shows.
        own = self if step.channel is None else self.at(self.position._replace(c=step.channel))
        try:
            result = own.planned(step)[0]
            return result if own is self else result.at(self.position)
        except Error as error:
            if not forgiving:
                raise
            return self.following(Result(self.image, self, step, problem=str(error)))

    @property
    def acts(self) -> bool:
        """Whether it has a step that is switched on and applies."""
        return self.step is not None and self.step.enabled and self.problem is None

    @property
    def box(self) -> Box:
        """The image's extent, known even while it is out of memory."""
        return self._box or self.image.box

    @property
    def at_hand(self) -> Image | None:
        """The image, if having it takes no work."""
        return self._alive() if self._alive else None

    @property
    def image(self) -> Image:
        """The image, read back or computed again if need be."""
        missing: list[Result] = []
        result = self
        while (image := result.at_hand or result._read_back()) is None:
            assert result.before is not None  # a source is held until it has been spilled
            missing.append(result)
            result = result.before
        for result in reversed(missing):
            image = result._computed(image)
            if result is not self:
                trim()  # a project's steps may be hundreds
        return image

    def recall(self) -> None:
        """Run the step again for the report, which a project does not keep. The pixels stay."""
        if self.before and self.step:
            self.recalled = self.before.then(self.step, forgiving=True).image.report
        self.reports = self.recalled is not None

    def _computed(self, image: Image) -> Image:
        start = time.perf_counter()
        if self.before and self.step and self.acts:
            try:
                image = self.before._rendered(image, self.before.plan(self.step))
                self.reports = image.report is not None
            except Error as error:
                self.problem = str(error)
        self._note_cost(time.perf_counter() - start)
        return self._hold(image)

    def _hold(self, image: Image) -> Image:
        self._alive, self._box = weakref.ref(image), image.box
        self._is_patch = self.acts and image.nbytes >= SMALL and any(origins_of(image))
        _held.put(id(self), (weakref.ref(self), image), sizes_of(image), [self])
        return image

    def _release(self, image: Image) -> bool:
        if self._worth_spilling and not self._spilled:
            alpha = None if image.alpha is None else np.empty(0)
            report = image.report and replace(image.report, images={})
            self._shell = image.replace(pixels=np.empty(0), alpha=alpha, report=report)
            arrays = (each for each in (image.pixels, image.alpha) if each is not None)
            try:
                self._spilled = [SpilledArray(array) for array in arrays]
            except OSError:
                return self.before is not None  # a source cannot be computed again
        return True

    def _read_back(self) -> Image | None:
        if self._load:
            return self._hold(self._load())
        if not self._spilled or self._shell is None:
            return None
        pixels, *alpha = (array.read() for array in self._spilled)
        return self._hold(self._shell.replace(pixels=pixels, alpha=alpha[0] if alpha else None))


def _release(held: tuple[weakref.ref[Result], Image]) -> bool:
    result = held[0]()
    return result is None or result._release(held[1])


_held = Cache(_release)
