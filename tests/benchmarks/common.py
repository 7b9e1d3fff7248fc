"""The benchmark's pictures, clock and tables."""

import statistics
import time

import cv2
import numpy as np

import dipstudio as dip
from dipstudio.formats import samples

IMAGEJ = "/usr/share/java/ij.jar"


def photo(width=6000, height=4000):
    """The astronaut, tiled, with Gaussian noise of sigma 4."""
    tile, rng = samples.load("astronaut").pixels, np.random.default_rng(0)
    band = np.tile(tile, (1, -(-width // 512), 1))[:, :width]
    pixels = np.empty((height, width, 3), np.uint8)
    for top in range(0, height, 512):
        noisy = band + 4 * rng.standard_normal(band.shape, np.float32)
        pixels[top : top + 512] = noisy.round().clip(0, 255)[: height - top]
    return dip.Image.adopt(pixels, 8)


def pictures():
    rgb = photo()
    gray = dip.ops.to_gray(rgb)
    low_byte = np.random.default_rng(1).integers(0, 256, gray.shape, np.uint16)
    deep = dip.Image(gray.pixels.astype(np.uint16) * 256 + low_byte)
    return {"rgb": rgb, "gray": gray, "deep": deep, "binary": dip.Image(gray.pixels > 110)}


def cutout(image):
    """An opaque oval of it with a soft edge, and transparent corners."""
    y, x = np.ogrid[-1 : 1 : image.height * 1j, -1 : 1 : image.width * 1j]
    return image.replace(alpha=(255 * (1.2 - np.hypot(x, y)) / 0.3).clip(0, 255).astype(np.uint8))


def fresh(image):
    """The same pixels as a new image, of which nothing has been remembered."""
    return image.replace(pixels=image.pixels.view())


def milliseconds(work, most=9, budget=4.0):
    """The median of up to `most` runs after a first that warms up; that one alone if it is slow."""
    times = []
    while len(times) <= most and (not times or sum(times) < budget):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times[1:] or times)


def disk(size):
    y, x = np.mgrid[:size, :size] - size // 2
    return (x * x + y * y <= (size // 2) ** 2).astype(np.uint8)


def turn(shape, angle):
    return cv2.getRotationMatrix2D(((shape[1] - 1) / 2, (shape[0] - 1) / 2), angle, 1)


def print_head(*names):
    print("|", " | ".join(names), "|\n|---|" + "--:|" * (len(names) - 1))


def print_row(*cells):
    def text(cell):
        if isinstance(cell, float):
            return f"{cell:,.0f}" if cell >= 20 else f"{cell:.1f}" if cell >= 2 else f"{cell:.2f}"
        return "–" if cell is None else str(cell)

    print("|", " | ".join(map(text, cells)), "|", flush=True)
