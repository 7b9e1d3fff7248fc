"""The state of a document: immutable layers on a canvas, and a selection."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

from dipstudio.core.image import Image
from dipstudio.core.progress import stage
from dipstudio.core.regions import Box
from dipstudio.document.results import Result, trim
from dipstudio.document.scale import PIXELS, Scale
from dipstudio.document.selection import Selection
from dipstudio.document.step import Step
from dipstudio.formats import Page


def new_id() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True)
class Layer:
    """A source plus steps, whose last result lies at (x, y) on the canvas."""

    name: str
    result: Result
    x: int = 0
    y: int = 0
    opacity: float = 1.0
    visible: bool = True
    blend: str = "normal"
    id: str = field(default_factory=new_id)

    @classmethod
    def of(cls, name: str, image: Image, x: int = 0, y: int = 0) -> Layer:
        return cls(name, Result(image.select(None)), x, y)

    @classmethod
    def of_page(cls, page: Page) -> Layer:
        result = Result(page.image)
        return cls(page.name, result, page.x, page.y, page.opacity, page.visible, page.blend)

    @property
    def image(self) -> Image:
        return self.result.image

    @property
    def page(self) -> Page:
        return Page(self.name, self.image, self.x, self.y, self.opacity, self.visible, self.blend)

    @property
    def box(self) -> Box:
        return self.result.box.moved(self.x, self.y)

    @property
    def results(self) -> list[Result]:
        """The source, then the result of each step: `results[i]` goes into `steps[i]`."""
        chain = [self.result]
        while chain[-1].before is not None:
            chain.append(chain[-1].before)
        return chain[::-1]

    @property
    def steps(self) -> list[Step]:
        return [result.step for result in self.results if result.step]

    @property
    def magnification(self) -> tuple[float, float]:
        """How far its steps have resized the source, across and down."""
        across = down = 1.0
        for before, after in pairwise(self.results):
            if after.step and after.step.name in ("resize", "subsample"):
                across *= after.box.width / before.box.width
                down *= after.box.height / before.box.height
        return across, down

    def with_steps(self, steps: Sequence[Step]) -> Layer:
        """The layer with other steps, computed from the first that differs."""
        old, kept = self.steps, 0
        while kept < min(len(old), len(steps)) and old[kept] is steps[kept]:
            kept += 1
        result = self.results[kept]
        for done, step in enumerate(steps[kept:]):
            with stage(done, len(steps) - kept):
                result = result.then(step, forgiving=True)
            trim()
        return replace(self, result=result)


@dataclass(frozen=True)
class Picture:
    """Layers from the bottom up; there is always at least one. `active` is a layer's id."""

    width: int
    height: int
    layers: tuple[Layer, ...]
    active: str
    selection: Selection | None = None
    scale: Scale = PIXELS

    @classmethod
    def of(cls, layers: Sequence[Layer]) -> Picture:
        """A canvas that holds these layers, the topmost visible one active."""
        width = max(max(layer.box.right for layer in layers), 1)
        height = max(max(layer.box.bottom for layer in layers), 1)
        top = next((layer for layer in reversed(layers) if layer.visible), layers[-1])
        return cls(width, height, tuple(layers), top.id)

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)

    @property
    def layer(self) -> Layer:
        """The active layer."""
        return self.layers[self.index(self.active)]

    @property
    def is_one_layer(self) -> bool:
        """Whether an only layer has the canvas's frame, so that to change it changes both."""
        return len(self.layers) == 1 and self.layer.box == self.box

    def has_content_of(self, other: Picture | None) -> bool:
        """Whether the two differ at most in which layer is active."""
        return other is not None and replace(self, active=other.active) == other

    def index(self, layer_id: str) -> int:
        return [layer.id for layer in self.layers].index(layer_id)

    def selection_in(self, layer: Layer) -> Selection | None:
        """The selection in a layer's own pixels."""
        return self.selection and self.selection.moved(-layer.x, -layer.y)

    def selected(self, layer: Layer) -> Image:
        """A layer's image, carrying the selection."""
        selection, image = self.selection_in(layer), layer.image
        return image.select(selection and selection.mask(image.box))

    def with_layer(self, layer: Layer) -> Picture:
        """The picture with a changed layer. The canvas follows the size of an only layer."""
        index = self.index(layer.id)
        old = self.layers[index]
        if self.is_one_layer and layer.box.shape != old.box.shape:
            (across, down), (was_across, was_down) = layer.magnification, old.magnification
            scale = self.scale.magnified(across / was_across, down / was_down)
            return replace(Picture.of([replace(layer, x=0, y=0)]), scale=scale)
        return replace(self, layers=(*self.layers[:index], layer, *self.layers[index + 1 :]))
