import io

import imagecodecs
import numpy as np
import pydicom
import pytest

from dipstudio import Spacing
from dipstudio.formats import decode
from tests.formats.files import first

pytestmark = pytest.mark.filterwarnings("error")


def dicom(values, dtype=np.uint16, kind="MONOCHROME2", compress=None, **elements):
    values = np.array(values, dtype)
    dataset = pydicom.Dataset()
    dataset.SOPClassUID = pydicom.uid.SecondaryCaptureImageStorage
    dataset.set_pixel_data(values, kind, 12)
    dataset.update(elements)
    if compress:
        dataset.file_meta.TransferSyntaxUID, encoder = compress
        dataset.PixelData = pydicom.encaps.encapsulate([bytes(encoder(values.view(np.uint16)))])
    buffer = io.BytesIO()
    dataset.save_as(buffer, enforce_file_format=True)
    return buffer.getvalue()


def test_twelve_bits_stay_twelve_and_monochrome1_is_inverted():
    image = first(dicom([[0, 4000]], kind="MONOCHROME1"))
    assert (image.bits, image.pixels.tolist()) == (12, [[4095, 95]])


def test_rescaling_gives_true_units():
    image = first(dicom([[0, 1000]], RescaleSlope=2, RescaleIntercept=-1024))
    assert image.pixels.tolist() == [[-1024, 976]]


def test_rescaled_monochrome1_is_inverted_within_the_stored_bits():
    data = dicom([[0, 10, 100]], kind="MONOCHROME1", RescaleSlope=0.5, RescaleIntercept=200)
    assert first(data).pixels.tolist() == [[2247.5, 2242.5, 2197.5]]


def test_frames_are_pages():
    pages = decode(dicom([[[1, 2]], [[3, 4]]], PixelSpacing=[0.254, 0.127]), "series")
    assert [page.image.pixels.tolist() for page in pages] == [[[1, 2]], [[3, 4]]]
    assert (pages[1].image.spacing, pages[1].image.metadata.dpi) == (
        Spacing(0.127, 0.254, "mm"),
        None,
    )


@pytest.mark.parametrize(
    "compress",
    [
        None,
        (pydicom.uid.JPEGLSLossless, imagecodecs.jpegls_encode),
        (
            pydicom.uid.JPEGLosslessSV1,
            lambda values: imagecodecs.jpeg8_encode(values, lossless=True, bitspersample=16),
        ),
    ],
)
def test_signed_values_stay_however_they_are_compressed(compress):
    values = [[-2000, 5], [0, 2000]]
    assert first(dicom(values, np.int16, compress=compress)).pixels.tolist() == values
