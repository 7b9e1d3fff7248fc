"""OpenEXR. Its values are linear light and stay so; its alpha is premultiplied."""

import io
from collections.abc import Iterator
from typing import Any

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.errors import Error
from dipstudio.core.image import Image
from dipstudio.core.limits import check_pages, check_size
from dipstudio.core.parameters import Choice
from dipstudio.formats.arrays import image_of, straightened
from dipstudio.formats.base import CutOff, Format, Page, option
from dipstudio.formats.guard import muted

_LUMINANCE = 0.2126, 0.7152, 0.0722  # the weights of red, green and blue in Y


def _decode(data: bytes) -> Iterator[Page]:
    import OpenEXR

    with muted():
        headers = [part.header for part in OpenEXR.File(io.BytesIO(data), header_only=True).parts]
        for header in headers:
            (left, top), (right, bottom) = (corner.tolist() for corner in header["dataWindow"])
            width, height = right - left + 1, bottom - top + 1
            check_size(width, height)
            check_pages(len(headers), len(headers) * width * height * len(header["channels"]) // 4)
        parts = OpenEXR.File(io.BytesIO(data), separate_channels=True).parts
    if len(parts) < len(headers) or not all(part.channels for part in parts):
        raise CutOff
    for part in parts:
        layers: dict[str, dict[str, Array]] = {}
        for name, channel in part.channels.items():
            if channel.pixels.dtype == object:
                raise Error("it is a deep EXR, with several samples to a pixel")
            layer, _, letter = name.rpartition(".")
            layers.setdefault(layer, {})[letter] = channel.pixels.astype(np.float32)
        for layer in sorted(layers):
            for name, image in _images(layers[layer]):
                yield Page(" ".join(filter(None, (part.name(), layer, name))) or "Picture", image)


def _images(planes: dict[str, Array]) -> Iterator[tuple[str, Image]]:
    """The picture that a layer's channels make, and then each other one, such as depth."""
    colors = []
    if {"Y", "RY", "BY"} <= planes.keys():
        colors = _from_chroma(planes.pop("Y"), planes.pop("RY"), planes.pop("BY"))
    elif len(present := [name for name in "RGB" if name in planes]) > 1:
        missing = np.zeros_like(planes[present[0]])
        colors = [planes.pop(name, missing) for name in "RGB"]
    elif "Y" in planes or present:
        colors = [planes.pop("Y" if "Y" in planes else present[0])]
    if colors:
        alpha = [planes.pop("A")] if "A" in planes else []
        yield "", straightened(image_of(np.dstack(colors + alpha), None))
    for name, plane in planes.items():
        yield name, image_of(plane, None)


def _from_chroma(luminance: Array, red_part: Array, blue_part: Array) -> list[Array]:
    """RGB from Y and the coarser (R − Y) / Y and (B − Y) / Y."""
    size = luminance.shape[::-1]
    red, blue = ((cv2.resize(part, size) + 1) * luminance for part in (red_part, blue_part))
    return [red, (luminance - _LUMINANCE[0] * red - _LUMINANCE[2] * blue) / _LUMINANCE[1], blue]


def _encode(image: Image, compression: str) -> bytes:
    import OpenEXR

    planes: dict[str, Any] = {"Y": image.pixels}
    if image.is_color:
        planes = dict(zip("RGB", cv2.split(image.pixels), strict=True))
    if image.alpha is not None:
        with np.errstate(invalid="ignore"):
            planes = {name: plane * image.alpha for name, plane in planes.items()}
        planes["A"] = image.alpha
    method = "NO" if compression == "none" else compression.upper()
    header = {
        "compression": getattr(OpenEXR, f"{method}_COMPRESSION"),
        "type": OpenEXR.scanlineimage,
    }
    channels = {name: np.array(plane, order="C") for name, plane in planes.items()}
    buffer = io.BytesIO()
    OpenEXR.File(header, channels).write(buffer)
    return buffer.getvalue()


EXR = Format(
    "exr",
    "OpenEXR",
    (".exr",),
    rb"v/1\x01",
    _decode,
    _encode,
    option(
        "compression", Choice(("zip", "piz", "none")), "zip", "The values stay exact with each."
    ),
    depths=(None,),
    alpha="premultiplied",
)
