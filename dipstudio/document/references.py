"""References to a layer's own past, which stand in a step for another image."""

from collections.abc import Callable, Mapping
from typing import Any

from dipstudio.core.errors import Error, ParameterError
from dipstudio.core.image import Image
from dipstudio.core.operation import Operation
from dipstudio.core.parameters.images import OtherImage, OtherImages, Reference
from dipstudio.core.stack import Axes

Past = Callable[[Reference], Image]
Change = Callable[[Reference], Any]


def among(images: Mapping[int, Image]) -> Past:
    """The past that these images are, by the numbers of their steps."""

    def past(reference: Reference) -> Image:
        if reference.number not in images:
            raise no_such_step(reference.number)
        Axes().check(dict(reference.places))
        return images[reference.number].select(None)

    return past


def no_such_step(number: int) -> Error:
    return ParameterError(f"@{number} names a step that does not come before this one")


def takes_images(operation: Operation, name: str) -> bool:
    parameter = operation.parameters.get(name)
    return parameter is not None and isinstance(parameter.kind, OtherImage | OtherImages)


def replaced(
    operation: Operation, parameters: Mapping[str, Any], change: Change
) -> Mapping[str, Any]:
    """The parameters with what `change` gives for each reference; the same object if none."""

    def of(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [of(item) for item in value]
        return value if (found := Reference.of(value)) is None else change(found)

    changed = {
        name: new
        for name, value in parameters.items()
        if takes_images(operation, name) and (new := of(value)) != value
    }
    return {**parameters, **changed} if changed else parameters
