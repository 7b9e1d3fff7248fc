"""The open images that can be picked: as an operation's other image, or to be compared."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal
from weakref import WeakKeyDictionary

from dipstudio import formats
from dipstudio.core.image import Image
from dipstudio.document.composite import flattened
from dipstudio.document.results import Result
from dipstudio.gui.document import Document
from dipstudio.gui.workspace import Workspace

_names: WeakKeyDictionary[Image, str] = WeakKeyDictionary()


@dataclass(frozen=True)
class Source:
    """`place` says where an image comes from, and `state` changes whenever its pixels do."""

    name: str
    kind: Literal["layer", "original", "merged", "file"]
    place: object
    state: object
    load: Callable[[], Image] = field(compare=False)  # for a worker

    @classmethod
    def of_file(cls, path: Path) -> "Source":
        return cls(path.name, "file", path, None, partial(formats.read, path))

    def snapshot(self) -> Image:
        """The image as it is now, which `name_of` will know. For a worker."""
        image = self.load().replace(report=None, selection=None)
        _names[image] = self.name
        return image


def name_of(image: Image) -> str:
    return _names.get(image, f"{image.width} × {image.height} {image.kind}")


def open_sources(workspace: Workspace) -> list[Source]:
    """Those of the current document first, and its layers from the top down."""
    documents = sorted(workspace.documents, key=lambda each: each is not workspace.document)
    return [source for document in documents for source in _sources(document)]


def _sources(document: Document) -> Iterator[Source]:
    picture = document.picture
    several = len(picture.layers) > 1
    for layer in reversed(picture.layers):
        name = f"{layer.name} ({document.name})" if several else document.name
        result, first = layer.result, layer.results[0]
        yield Source(name, "layer", (document, layer.id), result, partial(_image, result))
        if first is not result:
            place = document, layer.id, 0
            yield Source(f"Original of {name}", "original", place, first, partial(_image, first))
    if several:
        name = f"All layers of {document.name}"
        yield Source(name, "merged", document, picture.layers, partial(flattened, picture))


def _image(result: Result) -> Image:
    return result.image
