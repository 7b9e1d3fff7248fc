"""A step: one use of an operation, as data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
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
        shape = confined and image.shape
        return cls(name, plain(parameters), confined, bits=image.bits or 0, shape=shape)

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

    def parameters_for(self, image: Image) -> Mapping[str, Any]:
        """The parameters with their levels carried to this image's depth.

        Between whole levels and float there is no right factor, so that is refused.
        """
        bits = image.bits or 0
        if self.bits in (None, bits) or image.is_labels:
            return self.parameters
        gain = image.peak / (2**self.bits - 1) if self.bits and bits else None
        operation = self.operation
        arguments = operation.arguments(self.parameters)
        carried = dict(self.parameters)
        for name, parameter in operation.parameters.items():
            value = arguments[name]
            if value is None or name not in carried or not parameter.matters(arguments):
                continue
            carried[name] = parameter.kind.at_levels(value, gain or 2)
            if gain is None and carried[name] is not value:
                chosen = f"{self.bits}-bit" if self.bits else "float"
                raise Error(
                    f"{self.name}: {name} is in the levels of a {chosen} image, and this one is "
                    f"{image.kind}; convert its depth first, or choose {name} anew"
                )
        return carried

    def plan(self, image: Image) -> Plan | Report:
        if self.selection is not None:
            image = image.select(self.selection.mask(image.box))
        return self.operation.plan(image, self.parameters_for(image))

    def apply(self, image: Image) -> Image:
        """The step's result. A measuring step passes the image on, with its report."""
        plan = self.plan(image)
        return image.replace(report=plan) if isinstance(plan, Report) else plan.render()
