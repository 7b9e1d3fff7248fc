"""Commands that make a stack of layers, layers of a stack, or describe its channels."""

from dataclasses import replace

from dipstudio.core.errors import Error
from dipstudio.core.limits import check_pages
from dipstudio.core.progress import stage
from dipstudio.core.stack import AXIS_NAMES, Axes, Position, Stack, as_stack
from dipstudio.document.commands import Command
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
    """Give a channel of a layer's source another name or color."""

    def apply(picture: Picture) -> Picture:
        layer = picture.layers[picture.index(layer_id)]
        planes = layer.result.planes
        if planes is None or len(planes.axes.channels) != len(planes.source.channels):
            raise Error("this layer's steps have made new channels, which cannot be renamed")
        source, channels = planes.source, list(planes.source.channels)
        channels[index] = replace(channels[index], **changes)  # type: ignore[arg-type]
        axes = replace(source.axes, channels=tuple(channels))
        fresh = Layer.of_stack("", Stack.lazy(axes, lambda at: source.plane(*at)))
        result = fresh.at(layer.result.position).with_steps(layer.steps).result
        return picture.with_layer(replace(layer, result=result))

    return Command("Change channel", apply)
