"""Pixel sizes and display tables, as ImageJ and OME state them."""

import io

import numpy as np
import pytest
import tifffile

import dipstudio as dip
from dipstudio import Spacing
from dipstudio.core.image import Metadata
from dipstudio.document import project
from dipstudio.document.picture import Layer, Picture
from dipstudio.formats import FORMATS, decode, encode, losses
from tests.formats.files import by_pillow, by_tifffile, first, with_remarks
from tests.formats.test_metadata import photo
from tests.pictures import noise, same

pytestmark = pytest.mark.filterwarnings("error")

VALUES = np.arange(48, dtype=np.uint8).reshape(6, 8)
MICRONS = Spacing(0.325, 0.65, "µm")
GREEN = np.outer([0, 1, 0], np.arange(256)).astype(np.uint8)
INVERTED = np.outer([1, 1, 1], np.arange(256)[::-1]).astype(np.uint8)


def by_imagej(values=VALUES, resolution=(4, 2), metadata=None, **tags):
    return by_tifffile(values, imagej=True, resolution=resolution, metadata=metadata or {}, **tags)


@pytest.mark.parametrize(
    ("notes", "spacing"),
    [
        ({"unit": "micron"}, Spacing(0.25, 0.5, "µm")),
        ({"unit": "um"}, Spacing(0.25, 0.5, "µm")),
        ({"unit": "\\u00B5m"}, Spacing(0.25, 0.5, "µm")),
        ({"unit": "nm", "yunit": "um"}, Spacing(0.25, 500, "nm")),
        ({"unit": "pixel"}, None),
        ({}, None),
    ],
)
def test_imagej_states_pixels_per_unit(notes, spacing):
    assert first(by_imagej(metadata=notes)).spacing == spacing


def test_the_spacing_turns_with_the_picture():
    data = by_imagej(metadata={"unit": "mm"}, extratags=[(274, "H", 1, 6, False)])
    assert first(data).spacing == Spacing(0.5, 0.25, "mm")


def test_each_ome_image_has_its_own_size():
    buffer = io.BytesIO()
    sizes = [
        {"PhysicalSizeX": 0.1, "PhysicalSizeY": 0.2},
        {},
        {"PhysicalSizeX": 5, "PhysicalSizeXUnit": "nm", "PhysicalSizeY": 0.007},
    ]
    with tifffile.TiffWriter(buffer, ome=True) as file:
        for size in sizes:
            file.write(np.stack([VALUES] * 2), metadata=size)
    found = [page.image.spacing for page in decode(buffer.getvalue(), "a.ome.tif")]
    assert found == [Spacing(0.1, 0.2, "µm")] * 2 + [None] * 2 + [Spacing(5, 7, "nm")] * 2


def test_a_size_of_zero_is_passed_over_with_a_remark():
    image, said = with_remarks(by_tifffile(VALUES, ome=True, metadata={"PhysicalSizeX": 0}))
    assert image.spacing is None and "pixel size" in said


@pytest.mark.parametrize("format", ["TIFF", "PNG", "JPEG", "BMP"])
def test_print_resolution_is_no_calibration(format):
    image = first(by_pillow(VALUES, format, dpi=(300, 300)))
    assert (image.spacing, image.metadata.dpi) == (None, (300, 300))


@pytest.mark.parametrize("bits", [1, 3, 8, 10, 16, None])
def test_tiff_is_written_as_imagej_reads_it(bits):
    image = noise(bits).replace(spacing=MICRONS)
    with tifffile.TiffFile(io.BytesIO(data := encode(image, "tiff"))) as file:
        page = file.pages.first
        assert file.imagej_metadata["unit"] == "um"
        assert (page.tags["XResolution"].value, page.tags["YResolution"].value) == (
            (40, 13),
            (20, 13),
        )
        assert page.bitspersample in (1, 8, 16, 32) and page.predictor == 1
        np.testing.assert_array_equal(page.asarray(), image.pixels)
    assert same(first(data), image) and first(data).spacing == MICRONS
    assert losses(image, "tiff") == []


@pytest.mark.parametrize("spacing", [Spacing(1 / 3, 1234.5, "Å"), Spacing(2e-7, 7, "a=b\\\n𝜇")])
def test_any_size_and_unit_come_back_on_labels_too(spacing):
    labels = dip.Image.labels(VALUES).replace(spacing=spacing)
    back = first(encode(labels, "tiff"))
    assert back.is_labels and back.spacing == spacing


def test_a_removed_calibration_does_not_return_through_exif():
    calibrated = first(encode(first(photo()).replace(spacing=MICRONS), "tiff"))
    assert calibrated.metadata.exif and calibrated.spacing == MICRONS
    assert first(encode(calibrated.replace(spacing=None), "tiff")).spacing is None


@pytest.mark.parametrize("name", [n for n, f in FORMATS.items() if f.writable and n != "tiff"])
def test_every_other_format_names_both_losses(name):
    image = noise().replace(metadata=Metadata(spacing=MICRONS, display_table=GREEN.T.tobytes()))
    said = " ".join(losses(image, name))
    assert "pixel size" in said and "0.325 × 0.65 µm" in said and "display table" in said


@pytest.mark.parametrize(
    ("values", "tags", "table"),
    [
        (VALUES, {"colormap": GREEN.astype(np.uint16) * 256}, GREEN),
        (VALUES, {"colormap": INVERTED.astype(np.uint16) * 257}, INVERTED),
        (VALUES * np.uint16(300), {"photometric": "miniswhite"}, INVERTED),
        (VALUES / np.float32(4), {"photometric": "miniswhite"}, INVERTED),
    ],
)
def test_a_display_table_leaves_the_values_and_is_kept(values, tags, table, tmp_path):
    opened = first(by_tifffile(values, description="ImageJ=1.54f\n", metadata=None, **tags))
    project.save(Picture.of([Layer.of("a", opened)]), tmp_path / "a.ora")
    saved = project.open_file(tmp_path / "a.ora").picture.layer.image
    for image in (opened, saved, first(encode(opened, "tiff"))):
        np.testing.assert_array_equal(image.pixels, values)
        assert image.display_table == table.T.tobytes()
    assert dip.ops.threshold(opened).display_table is None


def test_each_channel_of_a_hyperstack_has_its_table():
    stack = np.broadcast_to(VALUES, (3, 2, 6, 8))
    pages = decode(by_imagej(stack, metadata={"axes": "ZCYX", "LUTs": [GREEN, INVERTED]}), "a")
    tables = [GREEN.T.tobytes(), INVERTED.T.tobytes()]
    assert [page.image.display_table for page in pages] == tables * 3


def test_an_ordinary_palette_is_still_color():
    image = first(by_tifffile(VALUES, colormap=GREEN.astype(np.uint16) * 257))
    assert (image.pixels[0, 5].tolist(), image.metadata.display_table) == ([0, 5, 0], None)
