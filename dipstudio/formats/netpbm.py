"""PBM, PGM, PPM and PFM. The greatest value that a file states gives the image's depth."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.errors import Error
from dipstudio.core.image import Image, peak_for
from dipstudio.core.levels import as_color, to_levels
from dipstudio.core.limits import check_size
from dipstudio.core.parameters import Flag
from dipstudio.formats.arrays import image_of
from dipstudio.formats.base import WHOLE_DEPTHS, CutOff, Format, Page, option

_COMMENT = rb"#[^\r\n]*+"
_FIELD = re.compile(rb"(?:\s|" + _COMMENT + rb")++([^\s#]{1,40})(?:" + _COMMENT + rb")?")
_MARK = re.compile(rb"\s*P([1-6fF])(?=[\s#])")
_PLAIN_LINE = 11  # values; the format asks for lines of at most 70 characters


def _decode(data: bytes) -> Iterator[Page]:
    position = 0
    for number in count(1):
        if not (mark := _MARK.match(data, position)):
            return
        image, position = _image(data, mark[1].decode(), mark.end())
        yield Page(f"Page {number}", image)


def _image(data: bytes, kind: str, position: int) -> tuple[Image, int]:
    """The image whose header fields begin at a position, and where it ends."""
    fields = []
    for _ in range(2 if kind in "14" else 3):
        if not (field := _FIELD.match(data, position)):
            raise CutOff
        fields.append(field[1])
        position = field.end()
    width, height = int(fields[0]), int(fields[1])
    check_size(width, height)
    shape = height, width, 3 if kind in "36F" else 1
    if kind in "fF":
        values, end = _raw(data, position, shape, "<f4" if float(fields[2]) < 0 else ">f4")
        return image_of(values[::-1], None), end
    if kind == "4":
        packed, end = _raw(data, position, (height, (width + 7) // 8), "u1")
        return image_of(np.unpackbits(~packed, axis=1, count=width), 1), end
    top = 1 if kind == "1" else int(fields[2])
    if not 0 < top <= 65535:
        raise Error(f"its greatest value must be from 1 to 65535, not {top}")
    if kind in "123":
        values, end = _plain(data[position:], shape, kind == "1"), len(data)
    else:
        values, end = _raw(data, position, shape, ">u2" if top > 255 else "u1")
    if values.max() > top or values.min() < 0:
        raise Error(f"it holds a value outside the 0..{top} that it states")
    bits = top.bit_length()
    if top != peak_for(bits):
        values = to_levels(np.arange(top + 1) * peak_for(bits) / top, bits)[values]
    return image_of(1 - values if kind == "1" else values, bits), end


def _raw(data: bytes, position: int, shape: tuple[int, ...], dtype: str) -> tuple[Array, int]:
    length = int(np.prod(shape)) * np.dtype(dtype).itemsize
    # One blank ends the header, but programs on Windows write a line end of two.
    start = position + (2 if data[position : position + 2] == b"\r\n" else 1)
    start = start if start + length <= len(data) else position + 1
    if start + length > len(data):
        raise CutOff
    return np.ndarray(shape, dtype, data, start), start + length


def _plain(text: bytes, shape: tuple[int, ...], single_digits: bool) -> Array:
    text = re.sub(_COMMENT, b"", text)
    if single_digits:
        values: Array = np.frombuffer(text.translate(None, b" \t\r\n\v\f"), np.uint8) - ord("0")
    else:
        values = np.array(text.split(None, int(np.prod(shape)))[: np.prod(shape)], np.int64)
    if values.size < np.prod(shape):
        raise CutOff
    return values[: np.prod(shape)].reshape(shape)


def _file(kind: int, image: Image, values: Array, plain: bool) -> bytes:
    top = "" if kind == 1 else f"{image.peak}\n"
    header = f"P{kind if plain else kind + 3}\n{image.width} {image.height}\n{top}".encode()
    if plain:
        rows = values.reshape(image.height, -1).tolist()
        lines = (
            row[at : at + _PLAIN_LINE] for row in rows for at in range(0, len(row), _PLAIN_LINE)
        )
        return header + "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()
    if kind == 1:
        return header + np.packbits(values, axis=1).tobytes()
    return header + values.astype(values.dtype.newbyteorder(">"), copy=False).tobytes()


def _encode_pbm(image: Image, plain: bool) -> bytes:
    return _file(1, image, 1 - image.pixels, plain)


def _encode_pgm(image: Image, plain: bool) -> bytes:
    return _file(2, image, image.pixels, plain)


def _encode_ppm(image: Image, plain: bool) -> bytes:
    return _file(3, image, as_color(image).pixels, plain)


def _encode_pnm(image: Image, plain: bool) -> bytes:
    encode = _encode_pbm if image.is_binary else _encode_ppm if image.is_color else _encode_pgm
    return encode(image, plain)


def _encode_pfm(image: Image) -> bytes:
    header = f"P{'F' if image.is_color else 'f'}\n{image.width} {image.height}\n-1.0\n"
    return header.encode() + image.pixels[::-1].astype("<f4", copy=False).tobytes()


def _member(name: str, kinds: bytes | None, encode: Callable[..., bytes]) -> Format:
    signature = kinds and rb"P[" + kinds + rb"](?:\s|" + _COMMENT + rb")++(?:\d|\Z)"
    plain = option("plain", Flag(), False, "Write the values as text.")
    return Format(
        name, name.upper(), (f".{name}",), signature, _decode, encode, plain,
        depths=WHOLE_DEPTHS, alpha="flattened",
    )  # fmt: skip


FAMILY = (
    replace(_member("pbm", b"14", _encode_pbm), colors="gray", depths=(1,)),
    replace(_member("pgm", b"25", _encode_pgm), colors="gray"),
    _member("ppm", b"36", _encode_ppm),
    _member("pnm", None, _encode_pnm),
    replace(_member("pfm", b"fF", _encode_pfm), options={}, depths=(None,), alpha="dropped"),
)
