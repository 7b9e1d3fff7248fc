"""HEIF and AVIF, which share a container. It is the container that says which way is up."""

import io
import re
from collections.abc import Iterator

import numpy as np

from dipstudio.core.image import Image, Metadata
from dipstudio.core.limits import check_pages, check_size
from dipstudio.core.parameters import Whole
from dipstudio.formats.arrays import gray_if_neutral, image_of, samples_of, straightened
from dipstudio.formats.base import EXIF_OPTIONS, CutOff, Format, Page, option, quality_option
from dipstudio.formats.exif import upright
from dipstudio.formats.pillow import frames, metadata_of, opened, picture_from, saved

# The third byte of the AV1 configuration box has these flags.
_CONFIGURATION = re.compile(rb"av1C\x81.(.)", re.DOTALL)
_DEEP, _TWELVE_BITS, _GRAY = 0x40, 0x20, 0x10


def _boxes(data: bytes, start: int, end: int) -> Iterator[tuple[bytes, int, int]]:
    """The kind, start and end of each box in a stretch of the file."""
    while start + 8 <= end:
        length = int.from_bytes(data[start : start + 4])
        length = int.from_bytes(data[start + 8 : start + 16]) if length == 1 else length
        length = length if length >= 8 else end - start
        yield data[start + 4 : start + 8], start, start + length
        start += length


def _check_whole(data: bytes) -> None:
    for kind, _, end in _boxes(data, 0, len(data)):
        if kind in (b"meta", b"mdat") and end > len(data):
            raise CutOff


def _with_one_property_list(data: bytes) -> bytes:
    """Early encoders wrote an `ipma` box for each item, which libavif refuses; join them."""
    found = [(0, len(data))]
    for name, header in ((b"meta", 0), (b"iprp", 12), (b"ipma", 8)):
        boxes = _boxes(data, found[0][0] + header, found[0][1]) if found else ()
        found = [(start, end) for kind, start, end in boxes if kind == name]
    if len(found) < 2 or len({data[start + 8 : start + 12] for start, _ in found}) > 1:
        return data
    first, last = found[0][0], found[-1][1]
    count = sum(int.from_bytes(data[start + 12 : start + 16]) for start, _ in found)
    entries = b"".join(data[start + 16 : end] for start, end in found)
    joined = (last - first).to_bytes(4) + data[first + 4 : first + 12] + count.to_bytes(4) + entries
    return data[:first] + joined.ljust(last - first, b"\0") + data[last:]  # no offset moves


def _decode_heif(data: bytes) -> Iterator[Page]:
    import pi_heif

    _check_whole(data)
    file = pi_heif.open_heif(io.BytesIO(data), convert_hdr_to_8bit=False, hdr_to_16bit=False)
    pictures = sorted(file, key=lambda picture: not picture.info.get("primary"))
    check_pages(len(pictures), 0)
    for number, picture in enumerate(pictures, 1):
        check_size(*picture.size)
        samples = np.array(picture)[:, : picture.size[0]]
        bits = picture.info["bit_depth"] if samples.itemsize == 2 else 8
        metadata = Metadata(picture.info.get("icc_profile") or None, picture.info.get("exif"))
        image = image_of(samples, bits, metadata)
        image = straightened(image) if picture.premultiplied_alpha else image
        yield Page(f"Picture {number}", upright(image, 1))  # the library has turned it


def _decode_avif(data: bytes) -> Iterator[Page]:
    _check_whole(data)
    data = _with_one_property_list(data)
    flags = [found[0] for found in _CONFIGURATION.findall(data, 0, 1 << 16)] or [0]
    deep, gray = any(flag & _DEEP for flag in flags), all(flag & _GRAY for flag in flags)
    for page in _deep_frames(data, flags) if deep else frames(opened(data, "AVIF")):
        yield Page(page.name, gray_if_neutral(page.image) if gray else page.image)


def _deep_frames(data: bytes, flags: list[int]) -> Iterator[Page]:
    """Pillow would cut these to 8 bits, but it gives their notes, and their turn as EXIF."""
    import imagecodecs

    picture = opened(data, "AVIF")
    check_pages(picture.n_frames, picture.n_frames * picture.width * picture.height)
    for index in range(picture.n_frames):
        samples = imagecodecs.avif_decode(data, index)
        bits = 8 if samples.itemsize == 1 else 12 if any(f & _TWELVE_BITS for f in flags) else 10
        yield Page(f"Frame {index + 1}", upright(image_of(samples, bits, metadata_of(picture))))


def _encode_avif(image: Image, quality: int, speed: int) -> bytes:
    if image.bits == 8:
        subsampling = "4:0:0" if not image.is_color else "4:4:4" if quality > 90 else "4:2:0"
        settings = {"quality": quality, "speed": speed, "subsampling": subsampling}
        return saved(picture_from(image), "AVIF", image.metadata, **settings)
    import imagecodecs

    return bytes(
        imagecodecs.avif_encode(samples_of(image), quality, speed=speed, bitspersample=image.bits)
    )


AVIF = Format(
    "avif",
    "AVIF",
    (".avif",),
    rb"....ftyp(?:....){0,10}avi[fs]",
    _decode_avif,
    _encode_avif,
    quality_option(80)
    | option("speed", Whole(0, 10), 8, "Lower takes longer and makes a smaller file.")
    | EXIF_OPTIONS,
    lossy=True,
    depths=(8, 10, 12),
    metadata=("icc", "exif"),
    metadata_bits=8,
    longest_side=16384,
)
HEIF = Format(
    "heif", "HEIF", (".heic", ".heif", ".hif"), rb"....ftyp(?:he[iv][cxms]|m[is]f1)", _decode_heif
)
