"""JPEG, WebP and GIF."""

import struct
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dipstudio.core.errors import Error
from dipstudio.core.image import Image, Metadata
from dipstudio.core.levels import as_color
from dipstudio.core.limits import check_size
from dipstudio.core.parameters import Choice, Flag, When
from dipstudio.formats.arrays import image_of
from dipstudio.formats.base import EXIF_OPTIONS, CutOff, Format, Page, option, quality_option
from dipstudio.formats.exif import PREFIX, upright
from dipstudio.formats.pillow import frames, image_from, opened, picture_from, saved

_FRAME_MARKERS = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_JPEG_SEGMENT = 65533  # the most bytes that one can hold


def _jpeg_segments(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The marker and content of each segment before the pixels."""
    start = 2
    while data[start : start + 1] == b"\xff" and data[start + 1 : start + 2] != b"\xda":
        end = start + 2 + int.from_bytes(data[start + 2 : start + 4])
        if end >= len(data):
            return
        yield data[start + 1], data[start + 4 : end]
        start = end


def _decode_jpeg(data: bytes) -> Iterator[Page]:
    segments = list(_jpeg_segments(data))
    header = next((content for marker, content in segments if marker in _FRAME_MARKERS), None)
    if header and header[0] != 8:
        yield Page("", _deep_jpeg(data, header, segments))
        return
    picture = opened(data, "JPEG")
    yield Page("View 1", image_from(picture))
    # Of the further pictures in a camera's file, previews and gain maps are no pages.
    for index, entry in enumerate(getattr(picture, "mpinfo", {}).get(0xB002, ())):
        if index and entry["Attribute"]["MPType"].startswith("Multi-Frame"):
            picture.seek(index)
            check_size(*picture.size)
            yield Page(f"View {index + 1}", image_from(picture))


def _deep_jpeg(data: bytes, header: bytes, segments: list[tuple[int, bytes]]) -> Image:
    """A 12-bit or lossless JPEG, which Pillow does not read."""
    import imagecodecs

    bits, height, width, channels = struct.unpack_from(">BHHB", header)
    check_size(width, height)
    if channels not in (1, 3):
        raise Error(f"a {bits}-bit JPEG with {channels} channels is not supported")
    if data.rfind(b"\xff\xd9") < data.rfind(b"\xff\xda"):
        raise CutOff
    contents = [content for _, content in segments]
    icc = b"".join(part[14:] for part in contents if part.startswith(b"ICC_PROFILE\0"))
    exif = next((part for part in contents if part.startswith(PREFIX)), None)
    return upright(
        Image(imagecodecs.jpeg8_decode(data), bits, metadata=Metadata(icc or None, exif))
    )


def _encode_jpeg(image: Image, quality: int, subsampling: str, progressive: bool) -> bytes:
    if len(PREFIX + (image.metadata.exif or b"")) > _JPEG_SEGMENT:
        raise Error("the EXIF data is too long for JPEG; turn keep_exif off")
    settings = {"quality": quality, "subsampling": subsampling, "progressive": progressive}
    return saved(picture_from(image), "JPEG", image.metadata, **settings)


def _decode_webp(data: bytes) -> Iterator[Page]:
    if len(data) < 8 + int.from_bytes(data[4:8], "little"):
        raise CutOff
    return frames(opened(data, "WEBP"))


def _encode_webp(image: Image, lossless: bool, quality: int) -> bytes:
    # WebP has no gray, so a gray picture's profile would not fit what is stored.
    metadata = image.metadata if image.is_color else replace(image.metadata, icc=None)
    effort = {"quality": 50, "exact": True} if lossless else {"quality": quality}
    return saved(picture_from(as_color(image)), "WEBP", metadata, lossless=lossless, **effort)


def _encode_gif(image: Image) -> bytes:
    clear = None if image.alpha is None else image.alpha < 128
    opaque = picture_from(image.replace(alpha=None))
    if clear is None or not clear.any():
        return saved(opaque.quantize(256) if image.is_color else opaque, "GIF", Metadata())
    reduced = opaque.convert("RGB").quantize(255)
    indices = np.where(clear, np.uint8(255), np.asarray(reduced))
    picture = picture_from(image_of(indices, 8))
    picture.putpalette(bytes(reduced.getpalette()).ljust(768, b"\0"))
    return saved(picture, "GIF", Metadata(), transparency=255)


JPEG = Format(
    "jpeg",
    "JPEG",
    (".jpg", ".jpeg", ".jpe", ".jfif", ".mpo"),
    rb"\xff\xd8\xff",
    _decode_jpeg,
    _encode_jpeg,
    quality_option(90)
    | option(
        "subsampling",
        Choice(("4:2:0", "4:2:2", "4:4:4")),
        "4:2:0",
        "4:2:0 stores color at half the resolution, 4:4:4 in full.",
    )
    | option("progressive", Flag(), False, "Let a browser show a coarse picture first.")
    | EXIF_OPTIONS,
    lossy=True,
    alpha="flattened",
    metadata=("icc", "exif", "dpi"),
    longest_side=65500,
)
WEBP = Format(
    "webp",
    "WebP",
    (".webp",),
    rb"RIFF....WEBP",
    _decode_webp,
    _encode_webp,
    option("lossless", Flag(), False, "Keep every pixel exactly.")
    | quality_option(90, When("lossless", False))
    | EXIF_OPTIONS,
    lossy=True,
    metadata=("icc", "exif"),
    longest_side=16383,
)
GIF = Format(
    "gif",
    "GIF",
    (".gif",),
    rb"GIF8[79]a",
    lambda data: frames(opened(data, "GIF")),
    _encode_gif,
    colors="palette",
    alpha="on or off",
    longest_side=65535,
)
