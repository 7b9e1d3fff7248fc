"""Truevision TGA and QOI, two plain formats of 8 bits."""

import struct
from collections.abc import Iterator

from dipstudio.core.image import Image, Metadata
from dipstudio.core.levels import as_color
from dipstudio.core.limits import check_size
from dipstudio.formats.arrays import image_of, samples_of
from dipstudio.formats.base import CutOff, Format, Page
from dipstudio.formats.pillow import image_from, opened, picture_from, saved

_QOI_END = bytes(7) + b"\1"
_QOI_RUN = 62  # the most pixels that one byte can stand for


def _decode_tga(data: bytes) -> Iterator[Page]:
    header = bytearray(data[:18])
    for at in (7, 16):  # Pillow knows five bits a color only under the depth of 16
        header[at] += header[at] == 15
    image = image_from(opened(bytes(header) + data[18:], "TGA"))
    # Many programs leave the spare bits at zero, or at anything, and declare no alpha.
    if image.alpha is not None and not header[17] & 15 and header[16] != 8:
        is_spare = header[16] == 16 and image.is_color
        image = image.replace(alpha=None) if is_spare or not image.alpha.any() else image
    elif image.alpha is not None and header[16] == 16 and not image.alpha.any():
        image = image.replace(alpha=None)
    yield Page("", image)


def _encode_tga(image: Image) -> bytes:
    return saved(picture_from(image), "TGA", Metadata(), compression="tga_rle")


def _decode_qoi(data: bytes) -> Iterator[Page]:
    import imagecodecs

    width, height = struct.unpack_from(">II", data, 4)
    check_size(width, height)
    # Short of data, the codec would repeat the last pixel.
    if _QOI_END not in data[-64:] or width * height > _QOI_RUN * len(data):
        raise CutOff
    yield Page("", image_of(imagecodecs.qoi_decode(data), 8))


def _encode_qoi(image: Image) -> bytes:
    import imagecodecs

    return bytes(imagecodecs.qoi_encode(samples_of(as_color(image))))


TGA = Format(
    "tga",
    "TGA",
    (".tga",),
    # It has no mark, so a header must make sense: without a palette, or with one.
    rb".(?:\0[\x02\x03\x0a\x0b]\0{4}.|\x01[\x01\x02\x09\x0a]....[\x0f\x10\x18\x20])"
    rb"....(?!\0\0)..(?!\0\0)..[\x01\x08\x0f\x10\x18\x20][\0-\x3f]",
    _decode_tga,
    _encode_tga,
    longest_side=65535,
)
QOI = Format("qoi", "QOI", (".qoi",), rb"qoif", _decode_qoi, _encode_qoi, colors="color")
