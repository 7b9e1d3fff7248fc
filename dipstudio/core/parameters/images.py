"""Kinds of parameter that are other images."""

import re
from dataclasses import dataclass
from typing import Any

from dipstudio.core.errors import Error, ParameterError
from dipstudio.core.image import Image
from dipstudio.core.parameters.base import Kind
from dipstudio.core.pyramid import reduced


def reference(number: int) -> str:
    """The name of a run's own input (0), or of the result of its step of that number."""
    return f"@{number or 'source'}"


def reference_number(value: Any) -> int | None:
    """The reverse of `reference`; None for any other value."""
    found = re.fullmatch(r"@(?:source|(\d{1,9}))", value) if isinstance(value, str) else None
    return int(found[1] or 0) if found else None


def refuse_references(value: Any, what: str) -> None:
    for item in value if isinstance(value, list) else [value]:
        if isinstance(item, str):
            raise ParameterError(f"{what} can be {item} only in steps; here give the image itself")


@dataclass(frozen=True)
class OtherImage(Kind):
    """Another image. A step keeps a snapshot of it, or a `reference` to its own layer's past."""

    def parse(self, value: Any) -> Any:
        if not isinstance(value, Image) and reference_number(value) is None:
            if isinstance(value, str) and value.startswith("@"):
                raise Error(f"must be an image, @source or a step's number as in @2, not {value!r}")
            raise Error(f"must be a dip.Image, not {type(value).__name__}")
        return value

    def describe(self) -> str:
        return "another image"

    def reduced(self, value: Image, factor: int) -> Image:
        return reduced(value, factor)


@dataclass(frozen=True)
class OtherImages(Kind):
    def parse(self, value: Any) -> list[Any]:
        images = value if isinstance(value, list | tuple) else [value]
        if not images:
            raise Error("must hold at least one image")
        return [OtherImage().parse(image) for image in images]

    def describe(self) -> str:
        return "a list of other images"

    def reduced(self, value: list[Image], factor: int) -> list[Image]:
        return [reduced(image, factor) for image in value]
