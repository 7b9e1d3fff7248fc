"""Lossless coding of a picture."""

from typing import Literal

import cv2
import numpy as np

from dipstudio.core.box import Array
from dipstudio.core.errors import UnsuitableImage
from dipstudio.core.image import Image, dtype_for, peak_for
from dipstudio.core.operation import Family, operation
from dipstudio.core.progress import stage
from dipstudio.core.report import Curve, Plot, Report
from dipstudio.core.statistics import Histogram
from dipstudio.ops.compression.streams import (
    read_picture,
    read_symbols,
    write_picture,
    write_symbols,
)


@operation(
    Family.COMPRESSION,
    title="Lossless coding",
    keywords="analyze huffman arithmetic run length rle lzw entropy redundancy predictive",
    draft=False,
)
def analyze_coding(
    image: Image,
    coder: Literal["huffman", "arithmetic", "run_length", "lzw"] = "huffman",
    predictor: Literal["none", "previous"] = "none",
) -> Report:
    """Code the picture without loss, read it back, and report what was gained.

        H = −Σ p·log₂ p,   ratio = bits / average length,   redundancy = 1 − 1 / ratio

    Pixels go row by row. Red, green and blue follow one another and share one code, so for color
    the lengths are for each channel of a pixel. The size counts all bytes: header, tables and
    deflated alpha too. Huffman's words are canonical: a textbook's have other digits, and where
    counts tie other lengths, but the same average. Tables of runs and of LZW show the first 256
    steps, that of Huffman's reductions the last 256.

    Args:
        coder: Huffman and arithmetic coding use unequal counts, run lengths and LZW repetition.
        predictor: With previous, what is coded is each pixel less the one before, modulo L.
    """
    if image.bits is None:
        message = f"only whole levels can be coded without loss, and this is {image.kind}"
        raise UnsuitableImage(message, "convert_depth", bits=16)
    bits, image = image.bits, _selected_row(image)
    planes = np.moveaxis(np.atleast_3d(image.pixels), 2, 0)
    symbols: Array = planes.astype(np.uint16, order="C").ravel()
    if predictor == "previous":
        symbols = np.diff(symbols, prepend=np.uint16(0)) & image.peak
    with stage(0, 2):
        stream = write_symbols(symbols, bits, coder)
        data = write_picture(image, bytes([predictor == "previous"]), stream.data)
    with stage(1, 2):
        lossless = np.array_equal(decode(data).pixels, image.pixels)
    found = Histogram(stream.counts, np.arange(len(stream.counts)))
    length = stream.code_bits / len(symbols)
    values = {
        "entropy": found.entropy,
        "average_length": length,
        "ratio": bits / length,
        "redundancy": 1 - length / bits,
        "size": len(data),
        "original_size": raw_size(image),
        "lossless": lossless,
    }
    plot = Plot("symbol", "probability", [Curve("symbols", found.levels, found.pdf, "bars")])
    return Report(
        values,
        stream.coder.tables(symbols, stream.counts),
        {"symbols": plot},
        arrays={"bytes": np.frombuffer(data, np.uint8)},
    )


def decode(data: bytes) -> Image:
    """The picture in the bytes that `analyze_coding` reports."""

    def read_pixels(shape: tuple[int, ...], bits: int | None, parts: list[bytes]) -> Array:
        (predicted,), symbols = parts[0], read_symbols(parts[1])
        if predicted:
            symbols = np.cumsum(symbols, dtype=np.uint16) & peak_for(bits)
        return cv2.merge(list(symbols.astype(dtype_for(bits)).reshape(-1, *shape[:2])))

    return read_picture(data, read_pixels)


def raw_size(image: Image) -> int:
    """The bytes that pixels and alpha take uncoded, their bits packed tightly."""
    samples = image.pixels.size + (0 if image.alpha is None else image.alpha.size)
    return -(-samples * (image.bits or 32) // 8)


def _selected_row(image: Image) -> Image:
    if image.selection is None:
        return image
    if not image.selection.any():
        raise UnsuitableImage("there is no selected pixel to code")
    alpha = None if image.alpha is None else image.alpha[image.selection][None]
    return Image.adopt(image.pixels[image.selection][None], image.bits, alpha)
