"""A step's results for all planes of a stack. Each is computed when it is first looked at."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from weakref import WeakKeyDictionary

from dipstudio.core.cache import trim
from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.planewise import best_motion, joined_reports, with_plane_columns
from dipstudio.core.plans import Finished, Motion, Plan
from dipstudio.core.progress import stage
from dipstudio.core.report import Report
from dipstudio.core.stack import Axes, Position, Stack
from dipstudio.document.selection import selected
from dipstudio.document.step import Step
from dipstudio.document.step_cache import Result


class Planes:
    """The source of a stack, or what a step makes of the planes `before` it.

    A layer holds the `Result` of the plane in view, which leads here. That of the plane on which
    the step was first computed is the `model` of the others.
    """

    def __init__(self, axes: Axes, before: Planes | None, source: Stack) -> None:
        self.axes = axes
        self.before = before
        self.source = source
        self.model: Result
        self._made: WeakKeyDictionary[Step, Stack | Report] = WeakKeyDictionary()
        self._motions: WeakKeyDictionary[Step, dict[Position, Motion]] = WeakKeyDictionary()
        self._results: dict[Position, Result] = {}

    @classmethod
    def of(cls, stack: Stack) -> Planes:
        load, axes = partial(stack.plane, *Position()), stack.axes
        first = load()
        if axes.z_step and axes.z_unit is None:
            axes = replace(axes, z_unit=first.spacing.unit if first.spacing else "px")
        planes = cls(axes, None, stack)
        planes.model = planes._keep(Result(first, load=load), Position())
        return planes

    def _keep(self, result: Result, position: Position) -> Result:
        result.planes, result.position = self, position
        return self._results.setdefault(position, result)

    def adopt(self, result: Result) -> None:
        """Make a result, whose input is one of these planes, the model for its step."""
        assert result.before is not None and result.step is not None
        axes = self.axes
        if result.acts and result.step.takes_stack and not result.step.operation.gives_report:
            made = self._made_by(result.step)
            axes = made.axes if isinstance(made, Stack) else axes
        planes = Planes(axes, self, self.source)
        planes.model = planes._keep(result, axes.nearest(result.before.position))

    def at(self, position: Position) -> Result:
        """The result for a plane, or the nearest that there is. Nothing is computed."""
        missing, planes = [], self
        while (position := planes.axes.nearest(position)) not in planes._results:
            missing.append((planes, position))
            if planes.before is None:
                break
            planes = planes.before
        result = planes._results.get(position)
        for planes, position in reversed(missing):
            model = planes.model
            load = None if planes.before else partial(planes.source.plane, *position)
            like = model.problem, model.box, model.transform
            made = Result(None, result, model.step, 0.0, *like, load=load)
            made.frame = model.frame
            result = planes._keep(made, position)
        assert result is not None
        return result

    def channels_at(self, position: Position) -> list[Result]:
        return [self.at(position._replace(c=c)) for c in range(len(self.axes.channels))]

    def image(self, position: Position) -> Image:
        """A plane. If a step fails on it alone, that is an error, where the canvas goes on."""
        result: Result | None = self.at(position)
        assert result is not None
        image = result.image
        trim()
        while result is not None and result.planes is not None:
            if result.problem != result.planes.model.problem:
                raise Error(f"plane {self.axes.index(position) + 1}: {result.problem}")
            result = result.before
        return image

    @property
    def stack(self) -> Stack:
        return Stack.lazy(self.axes, self.image)

    def plan(self, before: Result, step: Step) -> Plan | Report:
        """The plan of a further step on one of these planes."""
        image, position = before.image, before.position
        if step.takes_stack:
            if isinstance(made := self._made_by(step), Report):
                return made
            at = made.axes.nearest(position)
            working = made.working and partial(made.working, at)
            plane = made.plane(*at)
            return Finished(image.replace(metadata=plane.metadata), plane, working=working)
        if step.channel is not None:
            self.axes.check({"c": step.channel})
            if step.channel != position.c:
                return Finished(image, image)
        if motion := self._motions.get(step, {}).get(position._replace(c=0)):
            return motion.repeat(image)
        plan = replace(step, channel=None).plan(image, before.past)
        if isinstance(plan, Report):
            return with_plane_columns(plan, self.axes, position)
        if step.channel is not None and plan.layout.shape != image.shape and self.axes.channels[1:]:
            raise Error(f"{step.name} changes the size, so it must act on all channels")
        return self._shared(plan, before, step) if plan.motion and step.channel is None else plan

    def _shared(self, plan: Plan, before: Result, step: Step) -> Plan:
        """All channels move as the one that fits best, unless they are laid onto one of them."""
        if any(dict(each.places).keys() == {"c"} for each in step.references):
            return plan
        others = [each for each in self.channels_at(before.position) if each is not before]
        motion = best_motion([plan, *(step.plan(each.image, each.past) for each in others)])
        assert motion is not None
        self._motions.setdefault(step, {})[before.position._replace(c=0)] = motion
        return motion.repeat(before.image)

    def _made_by(self, step: Step) -> Stack | Report:
        """Once for all planes."""
        if step not in self._made:
            selection = step.selection  # so that the value does not hold its key
            stack = Stack.lazy(self.axes, lambda at: selected(self.image(at), selection))
            self._made[step] = step.operation.on_stack(stack, step.parameters)
        return self._made[step]

    @property
    def reporting(self) -> list[Position]:
        """The planes on which the step finds something of their own."""
        step = self.model.step
        if step is None or not self.model.acts:
            return []
        if step.takes_stack:
            return [self.model.position]
        return [at for at in self.axes if step.channel in (None, at.c)]

    def report(self, tables: bool = True) -> Report | None:
        """What the step found on all the planes that it acts on; without `tables`, the values."""
        if self.model.step and self.model.step.takes_stack:
            return self.model.image.report
        positions, reports = self.reporting, {}
        for done, position in enumerate(positions):
            with stage(done, len(positions)):
                result = self.at(position)
                if (report := self.image(position).report) is None and result.reports:
                    result.recall()
                if report := report or result.recalled:
                    brief = Report(
                        report.values, report.tables if tables else {}, notes=report.notes
                    )
                    reports[position] = report if tables and len(positions) == 1 else brief
        return joined_reports(self.axes, reports) if reports else None
