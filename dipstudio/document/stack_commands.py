"""Commands that make a stack of layers, layers of a stack, or describe its channels."""

from collections.abc import Callable
from dataclasses import replace

from dipstudio.core.errors import Error
from dipstudio.core.limits import check_pages
from dipstudio.core.progress import stage
from dipstudio.core.stack import AXIS_NAMES, Axes, Position, Stack, as_stack
from dipstudio.document.commands import Command, layer_of
from dipstudio.document.picture import Layer, Picture
from dipstudio.formats.stack_reading import joined
from dipstudio.formats.stack_writing import with_ranges


def stack_of(layer: Layer) -> Stack:
    """The layer's planes after its steps, computed as they are asked for."""
    planes = layer.result.planes
    return planes.stack if planes else as_stack(layer.masked)


def layers_to_stack(axis: str) -> Command:
    """All layers, hidden ones too, become the planes of one; the bottom layer comes first."""

    def apply(picture: Picture) -> Picture:
        layers = picture.layers
        stack = joined([stack_of(each) for each in layers], [each.name for each in layers], axis)
        layer = replace(Layer.of_stack("Stack", with_ranges(stack)), x=layers[0].x, y=layers[0].y)
        return replace(picture, layers=(layer,), active=layer.id)

    return Command(f"Layers to {AXIS_NAMES[axis]}s", apply)


def stack_to_layers() -> Command:
    """The active layer's planes become layers, of which the one in view shows."""

    def apply(picture: Picture) -> Picture:
        old, index = picture.layer, picture.index(picture.active)
        stack, layers = stack_of(old), []
        check_pages(len(stack), len(stack) * old.box.width * old.box.height)
        for done, position in enumerate(stack.axes):
            with stage(done, len(stack)):
                new = Layer.of(plane_name(stack.axes, position), stack.plane(*position))
            shown = old.visible and position == old.result.position
            layers.append(replace(old, name=new.name, id=new.id, result=new.result, visible=shown))
        active = layers[stack.axes.index(old.result.position)].id
        kept = (*picture.layers[:index], *layers, *picture.layers[index + 1 :])
        return replace(picture, layers=kept, active=active)

    return Command("Stack to layers", apply)


def plane_name(axes: Axes, position: Position) -> str:
    words = [f"{AXIS_NAMES[a]} {getattr(position, a) + 1}" for a in axes.used[::-1] if a != "c"]
    name = ", ".join([axes.channels[position.c].name] * ("c" in axes.used) + words)
    return name[:1].upper() + name[1:]


def describe_channel(layer_id: str, index: int, **changes: str) -> Command:
    """Give one of a layer's channels another name or color, in its source."""

    def change(layer: Layer, axes: Axes) -> Axes:
        own, channels = layer.result.axes.channels, list(axes.channels)
        names = [each.name for each in channels]
        if own[index].name not in names:
            raise Error("a step has made this channel, so it cannot be changed")
        place = index if [each.name for each in own] == names else names.index(own[index].name)
        channels[place] = replace(channels[place], **changes)  # type: ignore[arg-type]
        return replace(axes, channels=tuple(channels))

    return _change_axes("Change channel", layer_id, change)


def calibrate_stack(
    layer_id: str, z_step: float | None, z_unit: str | None, interval: float | None
) -> Command:
    def change(_: Layer, axes: Axes) -> Axes:
        return replace(axes, z_step=z_step, z_unit=z_unit, interval=interval)

    return _change_axes("Calibrate stack", layer_id, change)


def _change_axes(name: str, layer_id: str, change: Callable[[Layer, Axes], Axes]) -> Command:
    """Describe a layer's source anew, and run its steps on that."""

    def apply(picture: Picture) -> Picture:
        layer = layer_of(picture, layer_id)
        first = layer.results[0]
        if first.planes is None:
            raise Error(f"{layer.name} is no stack")
        source = first.planes.source
        stack = Stack.lazy(change(layer, first.axes), lambda at: source.plane(*at))
        result = Layer.of_stack("", stack).at(first.position).with_steps(layer.steps).result
        return picture.with_layer(replace(layer, result=result))

    return Command(name, apply)
