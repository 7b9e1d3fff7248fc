"""A picture as the index of a project, and back. docs/projects.md describes the format."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from dipstudio.core.box import Array, Box
from dipstudio.core.cache import trim
from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.limits import MAX_SELECTION_PIXELS, check_pages, check_size
from dipstudio.core.parameters.projective import TransformMatrix
from dipstudio.core.progress import checkpoint, stage
from dipstudio.core.stack import Position, Stack, check_alike
from dipstudio.core.transforms import IDENTITY
from dipstudio.document import migration, packing
from dipstudio.document.lesson import Lesson
from dipstudio.document.mask import Mask
from dipstudio.document.picture import CanvasStep, Layer, Picture
from dipstudio.document.planes import Planes
from dipstudio.document.recipe import step_from_json, step_to_json
from dipstudio.document.regions import Region
from dipstudio.document.selection import Selection
from dipstudio.document.step import Step
from dipstudio.document.step_cache import Result
from dipstudio.document.whole_picture import FOLLOWING
from dipstudio.formats.blend_modes import BLENDS
from dipstudio.formats.json_text import checked, whole_numbers
from dipstudio.formats.project_images import Record
from dipstudio.formats.project_index import ProjectIndex, numbered

Pixels = Image | Result  # a result's image may be out of memory, and need not be fetched
_LAYER_FIELDS: dict[str, Any] = {
    "name": str,
    "position": list,
    "opacity": (int, float),
    "visible": bool,
    "blend": str,
    "image": int,
    "source": int,
    "steps": list,
    "reports": bool,
    "mask": dict,
    "masked": int,
    "stack": dict,
}
_MASK_FIELDS: dict[str, Any] = {"selection": int, "inverted": bool, "enabled": bool}
_RESULT_FIELDS: dict[str, Any] = {"size": list, "problem": str, "transform": (list, str)}
_STACK_FIELDS = ("planes", "position")  # beside those of its axes
_PROJECT_ONLY = ("selection", "result", "whole", "stranded")  # a step's fields beyond a recipe's


def described(
    picture: Picture, store: Callable[[Pixels], Record], merged: Image | None = None
) -> dict[str, Any]:
    """The fields of the index. `store` puts an image away, and gives its record."""
    images: dict[Pixels, int] = {}
    selections: dict[Selection, int] = {}

    def image(pixels: Pixels) -> int:
        return images.setdefault(pixels, len(images))

    def selection(chosen: Selection) -> int:
        return selections.setdefault(chosen, len(selections))

    whole: dict[str, int | str] = {each.step.id: n for n, each in enumerate(picture.canvas_steps)}
    whole[FOLLOWING] = FOLLOWING

    def step(each: Step) -> dict[str, Any]:
        data = step_to_json(replace(each, selection=None), image)
        if each.selection is not None:
            data["selection"] = selection(each.selection)
        return data | {"stranded": True} if each.stranded else data

    def made_by(result: Result) -> dict[str, Any]:
        assert result.step is not None
        data = step(result.step)
        if result.step.id in whole:
            data["whole"] = whole[result.step.id]
        data["result"] = {"size": [int(result.box.width), int(result.box.height)]}
        if result.problem is not None:
            data["result"]["problem"] = result.problem
        if result.transform is None:
            data["result"]["transform"] = "none"
        elif result.transform is not IDENTITY:
            data["result"]["transform"] = result.transform.tolist()
        return data

    def layer(each: Layer) -> dict[str, Any]:
        source, *made = each.results
        data = {
            "name": each.name,
            "position": [int(each.x), int(each.y)],
            "opacity": float(each.opacity),
            "visible": bool(each.visible),
            "blend": each.blend,
            "image": image(each.result),
        }
        if source.planes:
            planes = [image(source.at(position)) for position in source.axes]
            own = {"planes": planes, "position": list(source.position)}
            data["stack"] = packing.axes_to_json(source.axes) | own
        if made:
            steps = [made_by(result) for result in made]
            data |= {"source": image(source), "steps": steps, "reports": each.result.reports}
        if mask := each.mask:
            shown = {"inverted": mask.inverted, "enabled": mask.enabled}
            data["mask"] = {"selection": selection(mask.packed.selection), **shown}
            if mask.enabled and merged is not None:
                data["masked"] = image(each.masked)
        return data

    fields: dict[str, Any] = {
        "size": [int(picture.width), int(picture.height)],
        "layers": [layer(each) for each in picture.layers],
        "active": picture.index(picture.active),
    }
    if picture.selection is not None:
        fields["selection"] = selection(picture.selection)
    if picture.regions:
        fields["regions"] = [each.to_json(selection) for each in picture.regions]
    if picture.lesson is not None:
        fields["lesson"] = picture.lesson.to_json()
    if picture.canvas_steps:
        fields["canvas_steps"] = [
            step(replace(each.step, canvas=each.box)) for each in picture.canvas_steps
        ]
    if merged is not None:
        same = (each.result for each in picture.layers if each.result.at_hand is merged)
        fields["merged"] = image(next(same, merged))
    _check_areas(each.box.width * each.box.height for each in selections)
    fields["images"] = []
    for done, pixels in enumerate(images):
        checkpoint(done / len(images))
        fields["images"].append(store(pixels))
        trim()  # a stack's planes may not all fit in memory
    return fields | {"selections": [packing.selection_to_json(each) for each in selections]}


def picture_of(index: ProjectIndex) -> Picture:
    """No operation runs: the results between source and image wait until they are asked for."""
    fields = index.fields
    width, height = whole_numbers(fields["size"], "the canvas's size", "width", "height")
    check_size(width, height)
    check_pages(len(fields["layers"]), 0)
    packed = fields.get("selections", [])
    _check_areas(math.prod(packing.selection_box(each).shape) for each in packed)
    selections = [packing.selection_from_json(each) for each in packed]
    reader = _Reader(index, selections)
    layers = []
    for place, data in enumerate(fields["layers"]):
        with stage(place, len(fields["layers"])):
            try:
                layers.append(reader.layer(data))
            except Error as error:
                raise Error(f"layer {place + 1}: {error}") from None
    active = numbered(layers, fields["active"], "layer").id
    chosen = (
        numbered(selections, fields["selection"], "selection") if "selection" in fields else None
    )
    picture = Picture(width, height, tuple(layers), active, chosen, tuple(reader.canvas_steps))
    regions = tuple(Region.from_json(each, selections) for each in fields.get("regions", []))
    picture = replace(picture, regions=regions)
    if "lesson" in fields:
        picture = replace(picture, lesson=Lesson.from_json(fields["lesson"]))
    return migration.with_scale(picture, fields["scale"]) if "scale" in fields else picture


def _check_areas(areas: Iterable[int]) -> None:
    if sum(areas) > MAX_SELECTION_PIXELS:
        limit = f"{MAX_SELECTION_PIXELS // 10**6} megapixels"
        raise Error(f"the selections are past the limit of {limit} in all")


class _Reader:
    """Steps get new ids, so that the layers of one project can be added to another."""

    def __init__(self, index: ProjectIndex, selections: list[Selection]) -> None:
        self._index, self._selections = index, selections
        self._source = cache(lambda number: Result(index.image(number)))
        self.canvas_steps: list[CanvasStep] = []
        for data in index.fields.get("canvas_steps", []):
            step = self._step(data)
            if step.canvas is None:
                raise Error("a step on the whole picture must state its canvas")
            self.canvas_steps.append(CanvasStep(replace(step, canvas=None), step.canvas))

    def layer(self, data: Any) -> Layer:
        required = "name", "position", "opacity", "visible", "blend", "image"
        fields = checked(data, "a layer", _LAYER_FIELDS, *required)
        x, y = whole_numbers(fields["position"], "a layer's position", "x", "y")
        if not 0 <= fields["opacity"] <= 1:
            raise Error("a layer's opacity must be from 0 to 1")
        if fields["blend"] not in BLENDS:
            raise Error(f"there is no blend mode {fields['blend'][:20]!r}")
        steps = fields.get("steps", [])
        result = self._source(fields.get("source") if steps else fields["image"])
        if "stack" in fields:
            result = self._stack(fields["stack"])
        for count, entry in enumerate(steps, 1):
            image = self._index.image(fields["image"]) if count == len(steps) else None
            result = result.following(self._result(entry, result, image))
        result.reports = fields.get("reports", False)
        shown = float(fields["opacity"]), fields["visible"], fields["blend"]
        mask = self._mask(fields["mask"]) if "mask" in fields else None
        return Layer(fields["name"], result, x, y, *shown, mask=mask)

    def _stack(self, data: dict[str, Any]) -> Result:
        """The source of the plane that was in view."""
        axes = packing.axes_from_json({k: v for k, v in data.items() if k not in _STACK_FIELDS})
        own = {name: data.get(name) for name in _STACK_FIELDS}
        numbers, place = checked(own, "a stack", dict.fromkeys(own, list)).values()
        if len(numbers) != len(axes):
            raise Error(f"a stack of {axes} must list that many planes")
        position = Position(*whole_numbers(place, "a stack's position", *"tzc"))
        axes.check(position._asdict())
        check_alike(images := [self._index.image(number) for number in numbers])
        return Planes.of(Stack.of(axes, images)).at(position)

    def _mask(self, data: Any) -> Mask:
        fields = checked(data, "a mask", _MASK_FIELDS, *_MASK_FIELDS)
        selection = numbered(self._selections, fields["selection"], "selection")
        return Mask(selection, fields["inverted"], fields["enabled"])

    def _step(self, data: Any) -> Step:
        if not isinstance(data, dict):
            raise Error("a step must be an object { … }")
        own = {name: value for name, value in data.items() if name not in _PROJECT_ONLY}
        step = replace(
            step_from_json(own, self._index.image), stranded=data.get("stranded") is True
        )
        if "selection" in data:
            selection = numbered(self._selections, data["selection"], "selection")
            step = replace(step, selection=selection)
        if data.get("whole") == FOLLOWING:
            return replace(step, id=FOLLOWING)
        if "whole" in data:
            return replace(step, id=numbered(self.canvas_steps, data["whole"], "step").step.id)
        return step

    def _result(self, data: Any, before: Result, image: Image | None) -> Result:
        step = self._step(data)
        made = checked(data.get("result"), "a step's result", _RESULT_FIELDS, "size")
        width, height = whole_numbers(made["size"], "a result's size", "width", "height")
        check_size(width, height)
        box, problem = Box(0, 0, width, height), made.get("problem")
        if self._index.version == 1:
            transform = IDENTITY if problem else migration.transform_of(step, before.box, box)
        else:
            transform = _transform(made.get("transform"))
        seconds = math.inf if image else 0  # the saved pixels are kept, never made anew
        return Result(image, before, step, seconds, problem, box, transform)


def _transform(data: Any) -> Array | None:
    if data is None or data == "none":
        return IDENTITY if data is None else None
    try:
        matrix = TransformMatrix().parse(data)
    except Error as error:
        raise Error(f"a step's transform {error}") from None
    if not np.linalg.det(matrix):
        raise Error("a step's transform flattens the picture")
    return matrix
