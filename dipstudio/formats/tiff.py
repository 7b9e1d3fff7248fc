"""TIFF. Its tags, never the shape of its data, tell pages from channels."""

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.errors import Error
from dipstudio.core.image import Image, Metadata, peak_for
from dipstudio.core.levels import mapped, to_levels
from dipstudio.core.limits import check_pages, check_size
from dipstudio.core.parameters import Choice
from dipstudio.core.progress import checkpoint
from dipstudio.formats import raw
from dipstudio.formats.arrays import gray_if_neutral, image_of, inverted, samples_of, straightened
from dipstudio.formats.base import EXIF_OPTIONS, WHOLE_DEPTHS, CutOff, Format, Page, option
from dipstudio.formats.exif import exif_of_tiff, resolution, tiff_with_exif, upright
from dipstudio.formats.profiles import rgb_from_cmyk, srgb_from_lab

_WHITE_IS_ZERO, _RGB, _PALETTE, _CMYK, _YCBCR, _LAB, _ICC_LAB = 0, 2, 3, 5, 6, 8, 9
_COLOR_SAMPLES = {_RGB: 3, _CMYK: 4, _YCBCR: 3, _LAB: 3, _ICC_LAB: 3}
_PREMULTIPLIED, _STRAIGHT = 1, 2  # kinds of extra sample
_FAX_COMPRESSIONS = (2, 3, 4)
_JPEG_COMPRESSIONS = (7, 33007, 34892)
_LABELS_NOTE = "DIP Studio labels"


def _decode(data: bytes) -> Iterator[Page]:
    import tifffile

    with tifffile.TiffFile(io.BytesIO(data)) as file:
        if not file.pages:
            raise CutOff
        if raw.holds_sensor_data(file, data):
            yield from raw.decode(data)
            return
        pages = [page for page in file.pages if not (page.is_reduced or page.is_mask)]
        pages = pages or [file.pages.first]
        for index, page in enumerate(pages):
            checkpoint(index / len(pages))
            name = page.tags.valueof("PageName")
            name = name if isinstance(name, str) and name else f"Page {index + 1}"
            images = _images(page, data)
            for number, image in enumerate(images, 1):
                yield Page(name if len(images) == 1 else f"{name}, channel {number}", image)


def _images(page: Any, data: bytes) -> list[Image]:
    """The picture of a page, and then each sample that is neither color nor alpha."""
    check_size(page.imagewidth, page.imagelength)
    check_pages(page.samplesperpixel * page.imagedepth, page.size // 4)
    if page.is_tiled:
        check_size(page.tilewidth, page.tilelength)
    if any(a + b > len(data) for a, b in zip(page.dataoffsets, page.databytecounts, strict=False)):
        raise CutOff
    slices = _samples(page, data)
    if slices.dtype.kind == "c":
        raise Error("it holds complex numbers, which no image can")
    metadata = _metadata(page, data)
    orientation = int(page.tags.valueof("Orientation", 1))
    images = [image for samples in slices for image in _split(page, samples, metadata)]
    return [upright(image, orientation) for image in images]


def _samples(page: Any, data: bytes) -> Array:
    """The stored values as (slices, height, width, samples); YCbCr as RGB."""
    import imagecodecs

    # Here libtiff steps in: tifffile misreads some fax pages, and leaves plain YCbCr as it is.
    if page.compression in _FAX_COMPRESSIONS:
        return imagecodecs.tiff_decode(data, page.index)[None, ..., None]
    if page.photometric == _YCBCR and page.compression not in _JPEG_COMPRESSIONS:
        rgb = imagecodecs.tiff_decode(data, page.index, asrgb=True)[None, ..., :3]
        # It mirrors by the orientation but does not transpose, so that is taken back.
        return np.flip(rgb, ((2,), (1, 2), (1,), ())[(page.tags.valueof("Orientation", 1) - 2) % 4])
    stored = np.moveaxis(page.asarray(squeeze=False), 0, -1)  # planar samples come first
    return stored.reshape(*stored.shape[:3], -1)


def _split(page: Any, samples: Array, metadata: Metadata) -> list[Image]:
    if page.description == _LABELS_NOTE and samples.dtype == np.int32 and samples.min() >= 0:
        return [Image.labels(samples[..., 0]).replace(metadata=metadata)]
    bits = _depth(page, samples)
    count = min(_COLOR_SAMPLES.get(page.photometric, 1), samples.shape[2])
    if page.photometric == _CMYK:
        metadata, icc = replace(metadata, icc=None), metadata.icc
        image = image_of(rgb_from_cmyk(samples[..., :4], bits, icc), bits, metadata)
    else:
        image = _colors(page, samples[..., :count], bits).replace(metadata=metadata)
    others = []
    kinds = page.extrasamples or (_STRAIGHT,) * (page.photometric == _RGB)
    for index in range(count, samples.shape[2]):
        kind = kinds[index - count] if index - count < len(kinds) else 0
        plane = samples[..., index]
        if kind not in (_PREMULTIPLIED, _STRAIGHT) or image.alpha is not None:
            others.append(image_of(plane, bits, replace(metadata, icc=None)))
            continue
        full = peak_for(bits) if samples.dtype.kind in "bf" or bits else np.iinfo(plane.dtype).max
        if image.bits != bits or bits is None:
            plane = to_levels(np.nan_to_num(plane / full).clip(0, 1) * image.peak, image.bits)
        image = image.replace(alpha=np.ascontiguousarray(plane, image.pixels.dtype))
        image = straightened(image) if kind == _PREMULTIPLIED else image
    return [image, *others]


def _depth(page: Any, samples: Array) -> int | None:
    if samples.dtype.kind not in "bu" or samples.itemsize > 2:
        return None
    return page.bitspersample if isinstance(page.bitspersample, int) else 8 * samples.itemsize


def _colors(page: Any, samples: Array, bits: int | None) -> Image:
    if page.photometric == _PALETTE and page.colormap is not None:
        table = page.colormap.T
        # An 8-bit palette is stored times 257, times 256 or, against the rules, as it is.
        deep = ((table % 257 != 0) & (table % 256 != 0)).any() and table.max() > 255
        table = table if deep else (table >> 8 if table.max() > 255 else table).astype(np.uint8)
        colors = table.take(samples[..., 0].astype(np.uint16), axis=0, mode="clip")
        return gray_if_neutral(image_of(colors, 16 if deep else 8))
    if page.photometric == _WHITE_IS_ZERO and bits:
        samples = inverted(image_of(samples, bits).pixels, bits)
    elif page.photometric in (_LAB, _ICC_LAB) and samples.shape[2] == 3:
        samples = mapped(lambda block: _from_lab(block, bits, page.photometric == _LAB), samples)
    return image_of(samples, bits)


def _from_lab(block: Array, bits: int | None, signed: bool) -> Array:
    lab = block.astype(np.float64)
    if bits:
        half = 1 << (bits - 1)
        chroma = (lab[..., 1:] + half) % (2 * half) if signed else lab[..., 1:]
        lab = np.dstack([lab[..., 0] * 100 / peak_for(bits), (chroma - half) * 128 / half])
    return to_levels(srgb_from_lab(lab) * peak_for(bits), bits)


def _metadata(page: Any, data: bytes) -> Metadata:
    per_inch = {2: 1, 3: 2.54}.get(page.resolutionunit) if "XResolution" in page.tags else None
    across, down = page.resolution
    dpi = resolution(across, down, per_inch) if per_inch else None
    return Metadata(page.iccprofile or None, exif_of_tiff(data, page.offset), dpi)


def _encode(image: Image, compression: str) -> bytes:
    import tifffile

    samples = samples_of(image)
    bilevel = image.is_binary and image.alpha is None
    packed = image.bits not in (8, 16, None) and not bilevel
    compress = compression != "none" and not packed  # tifffile compresses only whole bytes
    buffer = io.BytesIO()
    tifffile.imwrite(
        buffer,
        samples != 0 if bilevel else samples,
        byteorder="<",
        photometric="rgb" if image.is_color else "minisblack",
        planarconfig="contig" if samples.ndim == 3 else None,
        extrasamples=None if image.alpha is None else ["unassalpha"],
        bitspersample=image.bits if packed else None,
        compression={"deflate": "adobe_deflate"}.get(compression, compression)
        if compress
        else None,
        compressionargs={"level": 3} if compress and compression == "deflate" else None,
        predictor=compress and compression != "packbits" and image.bits in (8, 16),
        description=_LABELS_NOTE if image.is_labels else None,
        iccprofile=image.metadata.icc,
        resolution=image.metadata.dpi,
        resolutionunit="inch" if image.metadata.dpi else None,
        software="DIP Studio",
        metadata=None,
    )
    return tiff_with_exif(buffer.getvalue(), image.metadata.exif)


TIFF = Format(
    "tiff",
    "TIFF",
    (".tif", ".tiff"),
    rb"II[*+]\0|MM\0[*+]",
    _decode,
    _encode,
    option(
        "compression",
        Choice(("deflate", "lzw", "packbits", "none")),
        "deflate",
        "The pixels stay exact with each.",
    )
    | EXIF_OPTIONS,
    depths=(*WHOLE_DEPTHS, None),
    labels=True,
    metadata=("icc", "exif", "dpi"),
)
