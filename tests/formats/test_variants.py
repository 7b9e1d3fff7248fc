"""Valid files of the less usual kinds."""

import io
import struct
import zlib

import imagecodecs
import numpy as np
import OpenEXR
import PIL.Image
import pytest

import dipstudio as dip
from dipstudio.formats import decode, encode
from tests.formats.files import by_pillow, by_tifffile, first, in_pillow, with_remarks
from tests.pictures import noise, same

pytestmark = pytest.mark.filterwarnings("error")

ORANGE = np.full((16, 24, 3), (200, 40, 10), np.uint8)
PHOTO = noise(shape=(64, 64), color=True).pixels


def corners(data):
    return [page.image.pixels[0, 0].tolist() for page in decode(data, "test")]


def exr(*parts):
    def channels(planes):
        return {name: np.full((4, 4), value, "f4") for name, value in planes.items()}

    buffer = io.BytesIO()
    if len(parts) == 1:
        OpenEXR.File({}, channels(parts[0])).write(buffer)
    else:
        OpenEXR.File([OpenEXR.Part({}, channels(each), name) for name, each in parts]).write(buffer)
    return buffer.getvalue()


def avif_with(box, picture, **settings):
    """Pillow's file, with this property in the place of a profile of its length."""
    data = bytearray(by_pillow(picture, "AVIF", icc_profile=bytes(len(box) - 8), **settings))
    at, start, number = data.index(b"colrprof"), data.index(b"ipco") + 4, 1
    while start + 4 != at:
        start, number = start + int.from_bytes(data[start : start + 4]), number + 1
    data[at : at + len(box)] = box
    at = data.index(b"ipma") + 15
    others = bytes(each for each in data[at : at + data[at - 1]] if each != number)
    data[at : at + data[at - 1]] = others + bytes([0x80 | number])
    return bytes(data)


@pytest.mark.parametrize("shape", [(64, 64, 3), (64, 64, 4)])
def test_a_deep_avif_animation(shape):
    frames = np.stack([np.full(shape, 200 * number, np.uint16) for number in range(1, 6)])
    data = bytes(imagecodecs.avif_encode(frames, 100, bitspersample=10, speed=10))
    np.testing.assert_allclose(np.array(corners(data))[:, 0], [200, 400, 600, 800, 1000], atol=2)


def test_avif_is_cut_to_its_clean_aperture():
    ramp = np.add.outer(np.arange(48), 3 * np.arange(64)).astype(np.uint8)
    box = b"clap" + struct.pack(">8i", 32, 1, 16, 1, -4, 1, 12, 2)
    image = first(avif_with(box, ramp, quality=100))
    np.testing.assert_allclose(image.pixels.astype(int), ramp[22:38, 12:44], atol=1)


@pytest.mark.parametrize("imagej", [True, False])
@pytest.mark.parametrize("order", "<>")
def test_a_tiff_stack_behind_one_directory(imagej, order):
    stack = np.arange(5, dtype=np.uint16)[:, None, None] + np.full((6, 7), 300, np.uint16)
    data = by_tifffile(stack, imagej=imagej, truncate=True, byteorder=order)
    assert corners(data) == [300, 301, 302, 303, 304]
    with dip.formats.collected_remarks() as said:
        assert corners(data[:-10]) == [300, 301, 302, 303]
    assert "5 planes and holds only 4" in said[0]


def test_a_tiff_whose_later_directories_are_gone_says_so():
    data = by_tifffile(np.zeros((5, 30, 30), np.uint8), metadata=None)
    assert "cut off or damaged after page 1" in with_remarks(data[:2000])[1]
    assert with_remarks(data)[1] == ""


@pytest.mark.parametrize(
    ("kind", "value", "shape"), [("B", 8, (24, 16)), ("I", 6, (24, 16)), ("H", 0, (16, 24))]
)
def test_tiff_orientation_of_any_type(kind, value, shape):
    assert first(by_tifffile(ORANGE, extratags=[(274, kind, 1, value, False)])).shape == shape


def test_tiff_with_a_jpeg_for_each_plane():
    def without_jfif(plane):  # as libtiff writes it
        data = by_pillow(np.ascontiguousarray(plane), "JPEG", quality=100)
        return data[:2] + data[20:]

    planes = map(without_jfif, np.moveaxis(ORANGE, 2, 0))
    tags = {"photometric": "rgb", "planarconfig": "separate", "compression": "jpeg"}
    data = by_tifffile(planes, shape=(3, 16, 24), dtype=np.uint8, **tags)
    np.testing.assert_allclose(corners(data), [[200, 40, 10]], atol=1)


@pytest.mark.parametrize("dtype", [np.int8, np.int16, np.uint32, np.float32])
def test_cmyk_of_any_number_format(dtype):
    full = 1 if dtype is np.float32 else np.iinfo(dtype).max
    data = by_tifffile(np.full((4, 4, 4), (full, 0, 0, full / 2), dtype), photometric="separated")
    image, said = with_remarks(data)
    np.testing.assert_allclose(image.pixels[0, 0], [0, 0.5, 0.5], atol=0.01)
    assert "CMYK" in said


def test_deep_ycbcr_becomes_rgb():
    red = np.full((4, 4, 3), (19595, 21710, 65535), np.uint16)
    data = by_tifffile(red, photometric="ycbcr", subsampling=(1, 1))
    np.testing.assert_allclose(corners(data), [[65535, 0, 0]], atol=2)


@pytest.mark.parametrize(("bits", "color", "alpha"), [(1, 0, 1), (1, 1, 0), (2, 0, 1), (4, 1, 1)])
def test_pillow_opens_few_bits_with_alpha_or_color(bits, color, alpha):
    image = noise(bits, color=color, alpha=alpha)
    shown = in_pillow(encode(image, "tiff")).convert("RGB" if color else "L")
    np.testing.assert_array_equal(shown, image.pixels * (255 // image.peak))


def test_a_tiff_compression_that_is_not_read_is_named():
    data = by_tifffile(ORANGE).replace(b"\3\1\3\0\1\0\0\0\1\0", b"\3\1\3\0\1\0\0\0\x65\x87")
    with pytest.raises(dip.FileError, match="JBIG is not supported"):
        first(data)


@pytest.mark.parametrize("settings", [{}, {"progressive": True}, {"restart_marker_rows": 1}])
def test_a_jpeg_may_lack_its_end_marker_but_no_pixels(settings):
    data = by_pillow(PHOTO, "JPEG", **settings)
    for lacking in (1, 2):
        image, said = with_remarks(data[:-lacking])
        np.testing.assert_array_equal(image.pixels, in_pillow(data))
        assert "end marker" in said
    last_start = max(data.rfind(b"\xff\xda"), data.rfind(b"\xff\xd2"))
    for length in (len(data) - 30, len(data) // 2, last_start):
        with pytest.raises(dip.FileError, match="cut off"):
            first(data[:length])


def test_a_jpeg_that_ends_early_and_neatly_says_so():
    data = by_pillow(PHOTO, "JPEG")
    assert "ends early" in with_remarks(data[: len(data) // 2] + b"\xff\xd9")[1]
    assert with_remarks(by_pillow(np.full((16, 16), 128, np.uint8), "JPEG"))[1] == ""


def test_a_jpeg_may_state_its_height_last_and_pad_its_markers():
    data = by_pillow(PHOTO, "JPEG")
    at = data.index(b"\xff\xc0")
    late = data[:at] + b"\xff\xff" + data[at : at + 5] + b"\0\0" + data[at + 7 : -2]
    np.testing.assert_array_equal(
        first(late + b"\xff\xdc\0\4\0\x40\xff\xd9").pixels, in_pillow(data)
    )


@pytest.mark.parametrize("bits", [8, 12, 16])
def test_lossless_rgb_jpeg_with_a_jfif_header(bits):
    image = noise(bits, color=True)
    data = bytes(imagecodecs.jpeg8_encode(image.pixels, lossless=True, bitspersample=bits))
    at = data.index(b"\xff\xee")
    assert same(
        first(data[:at] + b"\xff\xe0\0\x10JFIF\0\1\1\0\0\1\0\1\0\0" + data[at + 16 :]), image
    )


def test_jpeg_ls():
    assert same(first(bytes(imagecodecs.jpegls_encode(noise(16).pixels))), noise(16))


def test_hierarchical_jpeg_is_unsupported_and_not_damaged():
    with pytest.raises(dip.FileError, match="hierarchical JPEG is not supported"):
        first(by_pillow(PHOTO, "JPEG").replace(b"\xff\xc0", b"\xff\xc5"))


@pytest.mark.parametrize(
    ("planes", "pages"),
    [
        ({"N.X": 1, "N.Y": 2, "N.Z": 3}, [1, 2, 3]),
        ({"Y": 1, "Z": 2}, [1, 2]),
        ({"Z": 9, "diffuse.red": 1, "diffuse.green": 2, "diffuse.blue": 3}, [[1, 2, 3], 9]),
        (
            {f"View.{name}.{c}": v for name, v in (("Combined", 5), ("AO", 1)) for c in "RGB"},
            [[5, 5, 5], [1, 1, 1]],
        ),
    ],
)
def test_exr_channels(planes, pages):
    assert corners(exr(planes)) == pages


def test_the_finished_part_of_an_exr_comes_first():
    assert corners(exr(("depth", {"Z": 9}), ("rgba", dict.fromkeys("RGB", 2)))) == [[2, 2, 2], 9]


def png_with(**chunks):
    data = by_pillow(ORANGE, "PNG")
    for kind, content in chunks.items():
        body = kind.encode() + content
        data = (
            data[:33] + len(content).to_bytes(4) + body + zlib.crc32(body).to_bytes(4) + data[33:]
        )
    return data


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (png_with(gAMA=(100_000).to_bytes(4)), "gamma of 1 (gAMA)"),
        (png_with(cICP=bytes([9, 16, 0, 1])), "cICP: BT.2020, PQ"),
        (png_with(cHRM=struct.pack(">8I", *range(20_000, 60_000, 5000))), "cHRM"),
        (png_with(gAMA=(45_455).to_bytes(4)), ""),
        (png_with(cICP=bytes([1, 13, 0, 1]), gAMA=(100_000).to_bytes(4)), ""),
        (b"P2 1 1 100 50", "0..100 are stretched to 0..127"),
        (by_tifffile(np.array([[2**24 + 1]], np.uint32)), "uint32 values are rounded"),
        (by_tifffile(np.array([[0.5, np.nan]])), ""),
        (by_pillow(PIL.Image.new("CMYK", (8, 8)), "JPEG"), "CMYK"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_approximated_is_said_and_nothing_else(data, words):
    said = with_remarks(data)[1]
    assert words in said and bool(said) == bool(words)


def test_a_png_may_lack_its_end_chunk_but_no_pixels():
    data = by_pillow(noise(shape=(300, 300)).pixels, "PNG")
    assert same(first(data[:-12]), noise(shape=(300, 300)))
    with pytest.raises(dip.FileError, match="cut off"):
        first(data[: data.rindex(b"IDAT") - 4])
