"""Radiance HDR: linear light, as three mantissas and a shared exponent."""

import re
from collections.abc import Iterator

from dipstudio.core.limits import check_size
from dipstudio.formats.arrays import image_of
from dipstudio.formats.base import CutOff, Format, Page
from dipstudio.formats.profiles import rgb_from_xyz
from dipstudio.formats.remarks import remark

# The axis along which the lines follow each other, and then the one along a line. Y runs upward.
_RESOLUTION = re.compile(rb"\n\r?\n([-+][XY]) +(\d{1,9}) +([-+][XY]) +(\d{1,9})\r?\n")
_PLAIN_HEADER = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n"


def _decode(data: bytes) -> Iterator[Page]:
    import imagecodecs

    if not (found := _RESOLUTION.search(data, 0, 1 << 20)):
        raise CutOff
    header, lines, length = data[: found.start()], int(found[2]), int(found[4])
    check_size(length, lines)
    # The codec knows one order of rows and one kind of header.
    values = imagecodecs.rgbe_decode(_PLAIN_HEADER % (lines, length) + data[found.end() :])
    down, across = (-1 if axis in (b"+Y", b"-X") else 1 for axis in (found[1], found[3]))
    values = values[::down, ::across]
    values = values.swapaxes(0, 1) if found[1].endswith(b"X") else values
    exposures = re.findall(rb"^EXPOSURE= *([\d.]+(?:[eE][-+]?\d+)?)", header, re.MULTILINE)
    if any(float(each) != 1 for each in exposures):
        remark("The values are as stored: the exposure that the file notes is not divided out.")
    yield Page("", image_of(rgb_from_xyz(values) if b"_rle_xyze" in header else values, None))


RADIANCE = Format(
    "hdr", "Radiance HDR", (".hdr", ".rgbe"), rb"#\?(?:RADIANCE|RGBE|AUTOPANO)", _decode
)
