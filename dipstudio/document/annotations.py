"""The steps that draw text and shapes: where they lie on the canvas, and putting one there."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

from dipstudio.core.box import Array
from dipstudio.core.image import Image
from dipstudio.core.parameters.colors import Ink
from dipstudio.core.transforms import shift
from dipstudio.document import commands
from dipstudio.document.picture import Picture
from dipstudio.document.step import Step, new_id
from dipstudio.ops.annotation.drawing import Drawing, Silhouette

_silhouettes: WeakKeyDictionary[Step, Silhouette] = WeakKeyDictionary()


class Annotation(NamedTuple):
    """`matrix` takes the step's places through the later steps onto the canvas."""

    layer_id: str
    step: Step
    matrix: Array

    @property
    def silhouette(self) -> Silhouette:
        """What it draws, which depends on no pixel."""
        if self.step not in _silhouettes:
            plan = self.step.operation.plan(Image([[0]]), self.step.parameters)
            assert isinstance(plan, Drawing)
            _silhouettes[self.step] = plan.silhouette
        return _silhouettes[self.step]


def annotations(picture: Picture) -> Iterator[Annotation]:
    """Those that show, from the top down."""
    for layer in reversed(picture.layers):
        for result in reversed(layer.results) if layer.visible else ():
            step = result.step
            is_drawn = step and result.acts and step.is_known and step.operation.has_kind(Ink)
            if step and is_drawn and (matrix := result.frame.to(layer.result.frame)) is not None:
                yield Annotation(layer.id, step, shift(layer.x, layer.y) @ matrix)


def new_annotation(picture: Picture, step: Step) -> Annotation:
    """On the active layer; or on one yet to be made, if not all of it would show there as it is."""
    layer = picture.layer
    is_plain = layer.visible and not layer.mask and layer.opacity == 1 and layer.blend == "normal"
    is_whole = layer.box.overlap(picture.box) == picture.box
    if is_plain and is_whole and not layer.image.is_labels:
        return Annotation(layer.id, step.used_on(layer.image), shift(layer.x, layer.y))
    return Annotation(new_id(), step, shift(0, 0))


def with_annotation(picture: Picture, annotation: Annotation) -> Picture:
    """The picture with this annotation, in the place of an earlier form of it."""
    layer_id, step, _ = annotation
    if all(layer.id != layer_id for layer in picture.layers):
        picture = commands.add_empty_layer().apply(picture)
        made = replace(picture.layer, id=layer_id, name="Annotations")
        layers = tuple(made if layer is picture.layer else layer for layer in picture.layers)
        picture = replace(picture, layers=layers, active=layer_id)
    is_there = any(old.id == step.id for old in picture.layers[picture.index(layer_id)].steps)
    return (commands.replace_step if is_there else commands.apply_step)(layer_id, step).apply(
        picture
    )


def remove_annotation(annotation: Annotation) -> commands.Command:
    layer_id, step, _ = annotation
    return commands.change_steps(
        f"Delete {step.title}", layer_id, lambda steps: [old for old in steps if old.id != step.id]
    )
