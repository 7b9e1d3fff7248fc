"""JPEG 2000: the JP2 file and the bare codestream (ITU-T T.800), high throughput too."""

import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.image import Image, Metadata
from dipstudio.core.limits import check_pages, check_size
from dipstudio.core.parameters import Whole
from dipstudio.formats.arrays import image_of, samples_of, straightened
from dipstudio.formats.base import WHOLE_DEPTHS, CutOff, Format, Page, Unsupported, option
from dipstudio.formats.boxes import check_whole, contents, spans
from dipstudio.formats.exif import INCH, resolution
from dipstudio.formats.pillow import image_from, opened
from dipstudio.formats.profiles import rgb_from_cmyk, rgb_from_lab
from dipstudio.formats.remarks import remark

_START, _CODING_STYLE, _TILE = b"\xff\x4f\xff\x51", b"\xff\x52", b"\xff\x90"
_CMYK, _LAB, _GRAY = 12, 14, 17  # among the color spaces that have a number
_PREMULTIPLIED = 2  # a kind of channel


def codestream_of(data: bytes) -> bytes:
    if data.startswith(_START):
        return data
    check_whole(data, b"jp2h", b"jp2c")
    for code in contents(data, b"jp2c"):
        return code
    if contents(data, b"ftyp") and data[20:24] in (b"mjp2", b"mj2s", b"jpm "):
        raise Unsupported("Motion or compound JPEG 2000")
    raise CutOff


def check_header(code: bytes) -> list[int]:
    """The depth of each component, after a check of the size."""
    if len(code) < 45:
        raise CutOff
    right, bottom, left, top, count = struct.unpack_from(">4I16xH", code, 8)
    check_size(right - left, bottom - top)
    check_pages(count, count * (right - left) * (bottom - top) // 4)
    return [(each & 0x7F) + 1 for each in code[42 : 42 + 3 * count : 3]]


def mixes_colors(code: bytes) -> bool:
    """Whether the codestream has a color transform of its own, which decoding undoes."""
    at = 2
    while at + 9 < len(code) and code[at : at + 2] not in (_CODING_STYLE, _TILE):
        at += 2 + int.from_bytes(code[at + 2 : at + 4])
    return code[at : at + 2] == _CODING_STYLE and bool(code[at + 8])


def _decode(data: bytes) -> Iterator[Page]:
    import imagecodecs

    code = codestream_of(data)
    depths = check_header(code)
    if b"\xff\xd9" not in code[-64:]:
        raise CutOff
    space, metadata = _description(data)
    for palette in contents(data, b"jp2h", b"pclr"):
        depths = [(each & 0x7F) + 1 for each in palette[3 : 3 + palette[2]]]
    try:
        samples = np.atleast_3d(imagecodecs.jpeg2k_decode(_without_profile(data)))
    except (RuntimeError, NotImplementedError) as error:
        if "subsampling" not in str(error) and "mismatch" not in str(error):
            raise
        yield Page("", _of_unlike_components(data, depths).replace(metadata=metadata))
        return
    bits = depths[0] if samples.dtype.kind == "u" and depths[0] <= 16 else None
    if space == _CMYK and bits and samples.shape[2] >= 4:
        colors = rgb_from_cmyk(samples[..., :4], bits, metadata.icc)
        samples, metadata = np.dstack([colors, samples[..., 4:]]), replace(metadata, icc=None)
    elif space == _LAB and bits and samples.shape[2] >= 3:
        samples = np.dstack([_from_lab(samples[..., :3], bits), samples[..., 3:]])
    if samples.shape[2] > (2 if space == _GRAY else 4):
        for index in range(samples.shape[2]):
            yield Page(f"Channel {index + 1}", image_of(samples[..., index], bits, metadata))
        return
    if bits is None and samples.shape[2] in (2, 4):
        samples = np.dstack([samples[..., :-1], samples[..., -1] / (2.0 ** depths[0] - 1)])
    image = image_of(samples, bits, metadata)
    kinds = (kind for box in contents(data, b"jp2h", b"cdef") for kind in box[5::6])
    yield Page("", straightened(image) if _PREMULTIPLIED in kinds else image)


def _description(data: bytes) -> tuple[int, Metadata]:
    """The number of the color space, if it has one; and the profile and the resolution."""
    space, icc, dpi = 0, None, None
    for box in contents(data, b"jp2h", b"colr")[::-1]:
        if box[:1] == b"\1":
            space = int.from_bytes(box[3:7])
        else:
            icc, space = box[3:], _CMYK if box[19:23] == b"CMYK" else space
    for box in contents(data, b"jp2h", b"res ", b"resc") + contents(
        data, b"jp2h", b"res ", b"resd"
    ):
        down, per_down, across, per_across, *powers = struct.unpack_from(">4H2b", box)
        if per_down and per_across:
            dots = across / per_across * 10.0 ** powers[1], down / per_down * 10.0 ** powers[0]
            dpi = resolution(*(round(each * INCH, 1) for each in dots))
    return space, Metadata(icc, dpi=dpi)


def _without_profile(data: bytes) -> bytes:
    """OpenJPEG would convert the values by it, and a profile is only for display."""
    for start, _ in spans(data, b"jp2h", b"colr"):
        if data[start] != 1:
            data = data[: start - 4] + b"free" + data[start:]
    return data


def _from_lab(samples: Array, bits: int) -> Array:
    """JPX's default ranges: 170 for a*, about the middle; 200 for b*, about three eighths."""
    unit = samples / (2.0**bits - 1)
    lab = (unit - (0, 1 / 2, 3 / 8)) * (100, 170, 200)
    return np.rint(rgb_from_lab(lab, None) * (2**bits - 1)).astype(samples.dtype)


def _of_unlike_components(data: bytes, depths: list[int]) -> Image:
    """Components that differ in depth or size, which Pillow brings to one of each."""
    if len(depths) > 4:
        raise Unsupported(f"JPEG 2000 of {len(depths)} components that differ in depth or size")
    if max(depths) > 8:
        remark("The channels differ in depth or size, and are read at 8 bits.")
    return image_from(opened(data, "JPEG2000"))


def _encode(image: Image, quality: int, container: str) -> bytes:
    import imagecodecs

    samples, exact = samples_of(image), quality == 100
    return bytes(
        imagecodecs.jpeg2k_encode(
            samples,
            0 if exact else 20 + 3 * quality // 10,  # the PSNR to aim for, in dB
            codecformat=container,
            colorspace="SRGB" if image.is_color else "GRAY",
            planar=False,
            bitspersample=image.bits,
            reversible=exact,
            out=2 * samples.nbytes + 4096,  # noise comes out larger than it went in
        )
    )


JP2 = Format(
    "jpeg2000",
    "JPEG 2000",
    (".jp2", ".jpx", ".jpf", ".jph"),
    rb"\0\0\0\x0cjP  \r\n\x87\n",
    _decode,
    partial(_encode, container="JP2"),
    option("quality", Whole(1, 100), 100, "100 keeps every pixel; less makes a smaller file."),
    lossy=True,
    depths=WHOLE_DEPTHS,
)
CODESTREAM = replace(
    JP2,
    name="j2k",
    title="JPEG 2000 codestream",
    extensions=(".j2k", ".j2c", ".jpc"),
    signature=_START,
    encode=partial(_encode, container="J2K"),
)
