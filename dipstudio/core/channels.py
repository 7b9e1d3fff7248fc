"""Plans that make a color result from plans for gray images."""

from collections.abc import Sequence
from typing import Any

import cv2
import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.errors import ParameterError
from dipstudio.core.explanation import (
    Block,
    Explanation,
    Formula,
    Heading,
    Working,
    concluded,
    joined,
    number,
)
from dipstudio.core.image import Image
from dipstudio.core.levels import keep_within, to_levels
from dipstudio.core.parallel import strips
from dipstudio.core.plans import Plan
from dipstudio.core.report import Report

CHANNEL_NAMES = ("red", "green", "blue")


class ByChannel(Plan):
    """Red, green and blue each from a plan of its own; one without a plan stays as it is."""

    def __init__(self, source: Image, plans: Sequence[Plan | None]) -> None:
        self._first = first = next(plan for plan in plans if plan)
        if None in plans:
            _check_fit(source, first)
        report = first.report if None in plans else _named_by_channel(plans)
        super().__init__(source, first.layout._replace(color=True), report)
        self._plans = plans
        self.transform = first.transform
        self.least_rows = first.least_rows

    def fill(self, box: Box, out: Array) -> None:
        planes = [
            plan.block(box) if plan else self._kept(box, i) for i, plan in enumerate(self._plans)
        ]
        cv2.merge(planes, out)

    def _kept(self, box: Box, index: int) -> Array:
        plane = cv2.extractChannel(self.source.pixels[box.slices], index)
        return plane.astype(self.layout.dtype, copy=False)

    def transfer(self, levels: Array) -> Array | None:
        return self._first.transfer(levels) if None in self._plans else None

    def explain(self, x: int, y: int) -> Explanation | None:
        parts = []
        for index, plan in enumerate(self._plans):
            if plan is None:
                part = Explanation(["Left as it is."], (self.source.pixels[y, x, index].item(),))
            elif (found := plan.explain(x, y)) is None:
                return None
            else:
                part = found
            parts.append(part)
        return joined(parts)

    def explain_whole(self) -> list[Block]:
        blocks: list[Block] = []
        for name, plan in zip(CHANNEL_NAMES, self._plans, strict=True):
            if part := plan and plan.explain_whole():
                blocks += [Heading(name.capitalize()), *part]
        return blocks


class ByIntensity(Plan):
    """R, G and B times the gain that a plan gives the intensity, which keeps hue and saturation.

    The gain stops where the largest channel reaches the peak: clipping it would shift the hue.
    """

    def __init__(self, source: Image, plan: Plan) -> None:
        _check_fit(source, plan)
        super().__init__(source, plan.layout._replace(color=True), plan.report)
        self._plan = plan
        self.whole = plan.explain_whole
        self.least_rows = plan.least_rows

    def fill(self, box: Box, out: Array) -> None:
        colors, before = self.source.pixels[box.slices], self._plan.source.pixels[box.slices]
        after, bits = self._plan.block(box), self.layout.bits
        for strip in strips(Box.of(box.shape), thin=True):
            blocks = colors[strip.slices], before[strip.slices], after[strip.slices]
            if out.dtype == np.uint8:
                planes = self._scaled_bytes(*blocks)
            else:
                planes = [to_levels(plane, bits) for plane in self._scaled(*blocks)]
            cv2.merge(planes, out[strip.slices])

    def _scaled_bytes(self, colors: Array, before: Array, after: Array) -> list[Array]:
        """`_scaled` and rounded, in single precision.

        A quotient of such small numbers is a half or misses it by over 7 millionths of itself, so
        a nudge of one millionth sends just the halves up.
        """
        planes, nudge = cv2.split(colors), 1 + 1e-6
        largest = cv2.max(cv2.max(planes[0], planes[1]), planes[2])
        with np.errstate(all="ignore"):
            gain = np.divide(after, before, dtype=np.float32)
            cv2.min(gain, np.divide(self.source.peak, largest, dtype=np.float32), gain)
            gain *= nudge
            scaled = [cv2.convertScaleAbs(plane * gain) for plane in planes]
        if not before.all():
            black = (before == 0).view(np.uint8)
            for plane, result in zip(planes, scaled, strict=True):
                cv2.copyTo(cv2.add(plane, after), black, result)
                keep_within(self.source.bits or 8, result)
        return scaled

    def _scaled(self, colors: Array, before: Array, after: Array) -> list[Array]:
        real = np.float64  # multiplying first and dividing once keeps exact halves exact
        planes = cv2.split(colors)
        top, bottom = after.astype(real), before.astype(real)
        if self.layout.bits is not None:
            largest = np.maximum(np.maximum(planes[0], planes[1]), planes[2]).astype(real)
            limited = top * largest > self.source.peak * bottom
            top = np.where(limited, real(self.source.peak), top)
            bottom = np.where(limited, largest, bottom)
        black = before == 0  # has no hue to keep, so the change is added instead
        with np.errstate(all="ignore"):
            scaled = [plane * top / bottom for plane in planes]
        if black.any():
            for plane, result in zip(planes, scaled, strict=True):
                result[black] = plane[black].astype(real) + after[black]
        return scaled

    def transfer(self, levels: Array) -> Array | None:
        return self._plan.transfer(levels)

    def explain(self, x: int, y: int) -> Explanation | None:
        inner = self._plan.explain(x, y)
        if inner is None:
            return None
        here = Box(x, y, 1, 1).slices
        color, before = self.source.pixels[here], self._plan.source.pixels[here]
        values = [plane.item() for plane in self._scaled(color, before, np.array([inner.value]))]
        old, new = number(before.item()), number(inner.value[0])
        blocks: list[Block] = [
            Heading("Intensity"),
            Formula(f"I = ({' + '.join(map(number, color.flat))}) / 3 → {old}"),
            *inner.blocks,
            Heading("Color"),
            f"The channels follow the intensity from {old} to {new}, as far as the peak allows.",
            Formula(f"({', '.join(map(number, color.flat))}) → ({', '.join(map(number, values))})"),
        ]
        return concluded(Working(blocks, values), self.layout.bits)


def _named_by_channel(plans: Sequence[Plan | None]) -> Report | None:
    """The channels' reports as one, in which "mapping" becomes "red_mapping" and so on."""
    named = zip(CHANNEL_NAMES, plans, strict=True)
    reports = {name: plan.report for name, plan in named if plan and plan.report}
    if not reports:
        return None
    parts: dict[str, Any] = {
        part: {
            f"{name}_{key}": item
            for name, report in reports.items()
            for key, item in getattr(report, part).items()
        }
        for part in ("values", "tables", "plots", "images", "arrays")
    }
    marks = [mark for report in reports.values() for mark in report.marks]
    notes = dict.fromkeys(note for report in reports.values() for note in report.notes)
    return Report(**parts, marks=marks, notes=list(notes))


def _check_fit(source: Image, plan: Plan) -> None:
    if plan.layout.shape != source.shape or plan.layout.bits not in (source.bits, None):
        raise ParameterError("this result cannot be joined with the rest: use channels='each'")
