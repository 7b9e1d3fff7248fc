"""DICOM, in its true units. Nothing about the patient is carried into the image."""

import io
from collections.abc import Iterator
from typing import Any

import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.errors import Error
from dipstudio.core.image import Image, Metadata, peak_for
from dipstudio.core.limits import check_pages, check_size
from dipstudio.core.progress import checkpoint
from dipstudio.formats.arrays import image_of
from dipstudio.formats.base import CutOff, Format, Page
from dipstudio.formats.exif import resolution

_PIXEL_KEYS = ("PixelData", "FloatPixelData", "DoubleFloatPixelData")
_MILLIMETERS = 25.4  # in an inch


def _decode(data: bytes) -> Iterator[Page]:
    import pydicom

    dataset = pydicom.dcmread(io.BytesIO(data))
    if "Rows" not in dataset or not any(key in dataset for key in _PIXEL_KEYS):
        raise Error("the DICOM file holds no picture, or is cut off before it")
    count = int(dataset.get("NumberOfFrames") or 1)
    check_size(dataset.Columns, dataset.Rows)
    check_pages(count, count * dataset.Columns * dataset.Rows)
    for index, stored in enumerate(_frames(dataset, count)):
        checkpoint(index / count)
        image = _image(stored, dataset, index)
        yield Page(f"Frame {index + 1}", image.replace(metadata=_metadata(dataset)))


def _frames(dataset: Any, count: int) -> Iterator[Array]:
    """The stored values; color as RGB. The JPEG kinds that pydicom lacks go to imagecodecs."""
    import imagecodecs
    from pydicom import encaps, pixels, uid

    syntax = dataset.file_meta.TransferSyntaxUID
    plain = not syntax.is_compressed and "PixelData" in dataset
    if plain and len(dataset.PixelData) < pixels.utils.get_expected_length(dataset):
        raise CutOff
    deep_jpeg = syntax in uid.JPEGTransferSyntaxes and syntax != uid.JPEGBaseline8Bit
    if not (deep_jpeg or syntax in uid.JPEGLSTransferSyntaxes):
        yield from pixels.iter_pixels(dataset)
        return
    for frame in encaps.generate_frames(dataset.PixelData, number_of_frames=count):
        values = (imagecodecs.jpeg8_decode if deep_jpeg else imagecodecs.jpegls_decode)(frame)
        spare = max(8 * values.itemsize - dataset.BitsStored, 0)
        values = values.view(f"i{values.itemsize}") if dataset.PixelRepresentation else values
        yield (values << spare) >> spare


def _image(stored: Array, dataset: Any, index: int) -> Image:
    from pydicom import pixels

    kind = dataset.PhotometricInterpretation
    if kind == "PALETTE COLOR":
        return Image(pixels.apply_color_lut(stored, dataset))
    values = stored
    if stored.ndim == 2:
        scaling = _scaling(dataset, index)
        slope, intercept = scaling.get("RescaleSlope") or 1, scaling.get("RescaleIntercept") or 0
        if scaling.get("ModalityLUTSequence"):
            values = pixels.apply_modality_lut(stored, scaling).astype(np.float32)
        elif (slope, intercept) != (1, 0):
            values = stored * float(slope) + float(intercept)
    bits = dataset.BitsStored if values.dtype.kind == "u" and values.itemsize <= 2 else None
    if kind == "MONOCHROME1":
        values = (peak_for(bits) if bits else float(values.min()) + float(values.max())) - values
    return Image(values, bits) if bits else image_of(values, None)


def _scaling(dataset: Any, index: int) -> Any:
    """Where the rescaling is noted: for this frame, for all frames, or at the top."""
    for key, item in (("PerFrame", index), ("Shared", 0)):
        for group in dataset.get(f"{key}FunctionalGroupsSequence", [])[item : item + 1]:
            if group.get("PixelValueTransformationSequence"):
                return group.PixelValueTransformationSequence[0]
    return dataset


def _metadata(dataset: Any) -> Metadata:
    spacing = np.ravel(dataset.get("PixelSpacing") or ())  # between rows, then between columns
    known = len(spacing) == 2 and spacing.all()
    dpi = resolution(1 / spacing[1], 1 / spacing[0], _MILLIMETERS) if known else None
    return Metadata(icc=dataset.get("ICCProfile") or None, dpi=dpi)


DICOM = Format("dicom", "DICOM", (".dcm", ".dicom"), rb".{128}DICM", _decode)
