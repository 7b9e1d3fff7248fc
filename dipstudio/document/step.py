"""A step: one use of an operation, as data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from dipstudio import ops
from dipstudio.core.errors import Error
from dipstudio.core.explanation import number
from dipstudio.core.image import Image
from dipstudio.core.operation import Operation
from dipstudio.core.parameters import plain
from dipstudio.core.plans import Plan
from dipstudio.core.report import Report
from dipstudio.document.selection import Selection


@dataclass(frozen=True, eq=False)
class Step:
    """`parameters` hold what JSON can, and images. `selection` is in the layer's own pixels.

    `bits` is the depth of the image that the parameters' levels were chosen for: 0 for float,
    None where it is not known. `shape` is that of the image that the selection was drawn on.
    """

    name: str
    parameters: Mapping[str, Any] = field(default_factory=dict)
    selection: Selection | None = None
    enabled: bool = True
    bits: int | None = None
    shape: tuple[int, int] | None = None

    @classmethod
    def made_for(
        cls,
        image: Image,
        name: str,
        parameters: Mapping[str, Any],
        selection: Selection | None = None,
    ) -> Step:
        """The step that an operation is on this image, its parameters checked."""
        operation = ops.find(name)
        operation.arguments(parameters)
        confined = selection if operation.confined else None
        shape = image.shape if confined else None
        return cls(name, plain(parameters), confined, bits=image.bits or 0, shape=shape)

    def used_on(self, image: Image) -> Step:
        """The step with its levels tied to this image's depth, unless they are tied already."""
        return replace(self, bits=image.bits or 0) if self.bits is None else self

    @property
    def operation(self) -> Operation:
        return ops.find(self.name)

    @property
    def title(self) -> str:
        return self.operation.title if self.name in ops.catalogue() else self.name

    @property
    def details(self) -> str:
        """The parameters that differ from their defaults, briefly."""
        declared = self.operation.parameters if self.name in ops.catalogue() else {}
        words = []
        for name, value in self.parameters.items():
            if name in declared and value == plain(declared[name].default):
                continue
            text = number(value) if isinstance(value, float) else str(value)
            words.append(f"{name} {text if len(text) <= 24 else '…'}")
        return ", ".join(words + ["in a selection"] * (self.selection is not None))

    @property
    def has_levels(self) -> bool:
        """Whether a parameter would mean something else at another depth."""
        try:
            replace(self, bits=8).parameters_for(Image([[0.0]]))
        except Error:
            return True
        return False

    def parameters_for(self, image: Image) -> Mapping[str, Any]:
        """The parameters with their levels carried to this image's depth.

        Where there is no right factor, as between whole levels and float, that is refused.
        """
        carried = self._carried(image)
        return {**self.parameters, **carried} if carried else self.parameters

    def remarks(self, image: Image) -> list[str]:
        """What to tell the user if this image is not like the one that the step was made for."""
        arguments, remarks = self.operation.arguments(self.parameters), []
        changes = [
            f"{name} {number(arguments[name])} → {number(value)}"
            if isinstance(value, int | float)
            else name
            for name, value in self._carried(image).items()
            if self.operation.parameters[name].matters(arguments)
        ]
        if changes:
            depths = f"from {self.bits} to {image.bits} bits"
            remarks.append(f"{self.name}: levels are carried {depths} ({', '.join(changes)})")
        if self.selection is not None and self.shape and self.shape != image.shape:
            remarks.append(
                f"{self.name}: the selection was drawn on a picture of {self.shape[1]} × "
                f"{self.shape[0]}; on {image.width} × {image.height} it covers the same pixels"
            )
        return remarks

    def _carried(self, image: Image) -> dict[str, Any]:
        """The new values of those parameters that depend on the depth, defaults included."""
        if self.bits in (None, image.bits or 0):
            return {}
        gain = image.peak / (2**self.bits - 1) if self.bits and image.bits else None
        arguments, carried = self.operation.arguments(self.parameters), {}
        for name, parameter in self.operation.parameters.items():
            if (value := arguments[name]) is None:
                continue
            try:
                new = parameter.kind.beside(arguments).at_levels(value, gain or 2)
            except Error:
                new = None
            if new is value:
                continue
            if gain and new is not None:
                carried[name] = plain(new)
            elif parameter.matters(arguments):
                chosen = f"{self.bits} bits" if self.bits else "float"
                raise Error(
                    f"{self.name}: {name} was chosen for {chosen}, and this image is "
                    f"{image.kind}; convert its depth first, or choose {name} anew"
                )
        return carried

    def plan(self, image: Image) -> Plan | Report:
        if self.selection is not None:
            mask = self.selection.mask(image.box)
            if self.shape not in (None, image.shape) and not mask.any():
                size = f"{image.width} × {image.height}"
                raise Error(f"{self.name}: the selection lies outside this {size} image")
            image = image.select(mask)
        return self.operation.plan(image, self.parameters_for(image))

    def apply(self, image: Image) -> Image:
        """The step's result. A measuring step passes the image on, with its report."""
        plan = self.plan(image)
        return image.replace(report=plan) if isinstance(plan, Report) else plan.render()
