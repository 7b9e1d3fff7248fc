"""Geometric transforms of all layers at once: a step on each, and a new canvas."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from dipstudio import ops
from dipstudio.core.image import Image
from dipstudio.core.plans import Plan
from dipstudio.core.progress import stage
from dipstudio.core.regions import Array, Box
from dipstudio.document.commands import Command
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.step import Step

# These know a layer's own place. For the others a layer is first given the canvas's frame.
_PLACING = ("crop", "flip", "rotate", "resize")
OPERATIONS = (*_PLACING, "translate", "shear", "perspective", "affine")


def mapping(name: str, parameters: Mapping[str, Any], box: Box) -> tuple[Array, Box]:
    """A transform's matrix and new frame for a picture of this size. No pixel is read."""
    stand_in = Image.adopt(np.broadcast_to(np.uint8(0), box.shape), 8)
    plan = ops.find(name).plan(stand_in, parameters)
    assert isinstance(plan, Plan) and plan.report is not None
    return plan.report.arrays["matrix"], Box.of(plan.layout.shape)


def transform_picture(name: str, parameters: Mapping[str, Any]) -> Command:
    def apply(picture: Picture) -> Picture:
        matrix, frame = mapping(name, parameters, picture.box)
        layers = []
        for done, layer in enumerate(picture.layers):
            with stage(done, len(picture.layers)):
                if layer.box == picture.box:
                    layers.append(_stepped(layer, name, parameters))
                elif name in _PLACING:
                    layers.append(_follow(layer, name, parameters, matrix, frame))
                else:
                    layers.append(_stepped(_framed(layer, picture.box), name, parameters))
        scale = picture.scale
        if name == "resize":
            scale = scale.magnified(frame.width / picture.width, frame.height / picture.height)
        return Picture(frame.width, frame.height, tuple(layers), picture.active, scale=scale)

    return Command(f"{ops.find(name).title} picture", apply)


def _stepped(layer: Layer, name: str, parameters: Mapping[str, Any]) -> Layer:
    return replace(layer, result=layer.result.then(Step.made_for(layer.image, name, parameters)))


def _with_alpha(layer: Layer) -> Layer:
    """A layer whose new corners will not hide what is below."""
    return _stepped(layer, "add_alpha", {}) if layer.image.alpha is None else layer


def _framed(layer: Layer, canvas: Box) -> Layer:
    framed = _stepped(_with_alpha(layer), "crop", {"box": canvas.inside(layer.box)})
    return replace(framed, x=0, y=0)


def _follow(
    layer: Layer, name: str, parameters: Mapping[str, Any], matrix: Array, frame: Box
) -> Layer:
    """A layer of another size or place than the canvas, taken along by the canvas's matrix."""
    box = layer.box
    if name == "crop":
        moved = box.moved(round(matrix[0, 2]), round(matrix[1, 2]))
        kept = moved.overlap(frame)
        if kept.is_empty or kept == moved:
            return replace(layer, x=moved.x, y=moved.y)
        return replace(_stepped(layer, name, {"box": kept.inside(moved)}), x=kept.x, y=kept.y)
    own = dict(parameters)
    if name == "resize":
        width, height = box.width * matrix[0, 0], box.height * matrix[1, 1]
        own |= {"width": max(round(width), 1), "height": max(round(height), 1)}
    elif name == "rotate":
        own["expand"] = True
        if ops.find(name).arguments(own)["angle"] % 90:
            layer = _with_alpha(layer)
    layer = _stepped(layer, name, own)
    x, y, _ = matrix @ (box.x + (box.width - 1) / 2, box.y + (box.height - 1) / 2, 1)
    new = layer.box
    return replace(layer, x=round(x - (new.width - 1) / 2), y=round(y - (new.height - 1) / 2))
