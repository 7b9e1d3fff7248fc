"""A picture as the index of a project, and back. docs/projects.md describes the format."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.limits import MAX_SELECTION_PIXELS, check_pages, check_size
from dipstudio.core.progress import checkpoint, stage
from dipstudio.core.regions import Box
from dipstudio.document import packing
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.recipe import step_from_json, step_to_json
from dipstudio.document.results import Result
from dipstudio.document.scale import PIXELS, Scale
from dipstudio.document.selection import Selection
from dipstudio.formats.additions import Additions, numbered
from dipstudio.formats.exact import Record
from dipstudio.formats.json_text import checked, whole_numbers
from dipstudio.formats.merging import BLENDS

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
}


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

    def step(result: Result) -> dict[str, Any]:
        assert result.step is not None
        data = step_to_json(replace(result.step, selection=None), image)
        if result.step.selection is not None:
            data["selection"] = selection(result.step.selection)
        data["result"] = {"size": [int(result.box.width), int(result.box.height)]}
        if result.problem is not None:
            data["result"]["problem"] = result.problem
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
        if made:
            steps = [step(result) for result in made]
            data |= {"source": image(source), "steps": steps, "reports": each.result.reports}
        return data

    fields: dict[str, Any] = {
        "size": [int(picture.width), int(picture.height)],
        "layers": [layer(each) for each in picture.layers],
        "active": picture.index(picture.active),
    }
    if picture.selection is not None:
        fields["selection"] = selection(picture.selection)
    if picture.scale != PIXELS:
        fields["scale"] = {"size": float(picture.scale.size), "unit": picture.scale.unit}
    if merged is not None:
        same = (each.result for each in picture.layers if each.result.at_hand is merged)
        fields["merged"] = image(next(same, merged))
    _check_areas(each.box.width * each.box.height for each in selections)
    fields["images"] = []
    for done, pixels in enumerate(images):
        checkpoint(done / len(images))
        fields["images"].append(store(pixels))
    return fields | {"selections": [packing.selection_to_json(each) for each in selections]}


def picture_of(additions: Additions) -> Picture:
    """No operation runs: the results between source and image wait until they are asked for."""
    fields = additions.fields
    width, height = whole_numbers(fields["size"], "the canvas's size", "width", "height")
    check_size(width, height)
    check_pages(len(fields["layers"]), 0)
    packed = fields.get("selections", [])
    _check_areas(math.prod(packing.selection_box(each).shape) for each in packed)
    selections = [packing.selection_from_json(each) for each in packed]
    source = cache(lambda number: Result(additions.image(number)))
    layers = []
    for place, data in enumerate(fields["layers"]):
        with stage(place, len(fields["layers"])):
            try:
                layers.append(_layer(data, additions, source, selections))
            except Error as error:
                raise Error(f"layer {place + 1}: {error}") from None
    active = numbered(layers, fields["active"], "layer").id
    chosen = (
        numbered(selections, fields["selection"], "selection") if "selection" in fields else None
    )
    return Picture(width, height, tuple(layers), active, chosen, _scale(fields.get("scale")))


def _scale(data: Any) -> Scale:
    if data is None:
        return PIXELS
    fields = checked(data, "the scale", {"size": (int, float), "unit": str}, "size", "unit")
    if not 0 < fields["size"] < 1e300:
        raise Error("the scale's size must be a number above 0")
    return Scale(float(fields["size"]), fields["unit"])


def _check_areas(areas: Iterable[int]) -> None:
    if sum(areas) > MAX_SELECTION_PIXELS:
        limit = f"{MAX_SELECTION_PIXELS // 10**6} megapixels"
        raise Error(f"the selections are past the limit of {limit} in all")


def _layer(
    data: Any, additions: Additions, source: Callable[[Any], Result], selections: list[Selection]
) -> Layer:
    required = "name", "position", "opacity", "visible", "blend", "image"
    fields = checked(data, "a layer", _LAYER_FIELDS, *required)
    x, y = whole_numbers(fields["position"], "a layer's position", "x", "y")
    if not 0 <= fields["opacity"] <= 1:
        raise Error("a layer's opacity must be from 0 to 1")
    if fields["blend"] not in BLENDS:
        raise Error(f"there is no blend mode {fields['blend'][:20]!r}")
    steps = fields.get("steps", [])
    result = source(fields.get("source") if steps else fields["image"])
    for count, entry in enumerate(steps, 1):
        image = additions.image(fields["image"]) if count == len(steps) else None
        result = _result(entry, result, image, additions, selections)
    result.reports = fields.get("reports", False)
    opacity = float(fields["opacity"])
    return Layer(fields["name"], result, x, y, opacity, fields["visible"], fields["blend"])


def _result(
    data: Any,
    before: Result,
    image: Image | None,
    additions: Additions,
    selections: list[Selection],
) -> Result:
    if not isinstance(data, dict):
        raise Error("a step must be an object { … }")
    own = {name: value for name, value in data.items() if name not in ("selection", "result")}
    step = step_from_json(own, additions.image)
    if "selection" in data:
        step = replace(step, selection=numbered(selections, data["selection"], "selection"))
    made = checked(data.get("result"), "a step's result", {"size": list, "problem": str}, "size")
    width, height = whole_numbers(made["size"], "a result's size", "width", "height")
    check_size(width, height)
    seconds = math.inf if image else 0  # the saved pixels are kept, never made anew
    return Result(image, before, step, seconds, made.get("problem"), Box(0, 0, width, height))
