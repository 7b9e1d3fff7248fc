"""Kinds of parameter that are other images."""

from dataclasses import dataclass
from typing import Any

from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.parameters.base import Kind
from dipstudio.core.pyramid import reduced


@dataclass(frozen=True)
class OtherImage(Kind):
    """Another image. The command line reads it from a file, and a step keeps a snapshot."""

    def parse(self, value: Any) -> Image:
        if not isinstance(value, Image):
            raise Error(f"must be a dip.Image, not {type(value).__name__}")
        return value

    def describe(self) -> str:
        return "another image"

    def reduced(self, value: Image, factor: int) -> Image:
        return reduced(value, factor)


@dataclass(frozen=True)
class OtherImages(Kind):
    def parse(self, value: Any) -> list[Image]:
        images = value if isinstance(value, list | tuple) else [value]
        if not images:
            raise Error("must hold at least one image")
        return [OtherImage().parse(image) for image in images]

    def describe(self) -> str:
        return "a list of other images"

    def reduced(self, value: list[Image], factor: int) -> list[Image]:
        return [reduced(image, factor) for image in value]
