"""Thirteen jobs in DIP Studio, ImageJ, scikit-image (or SciPy) and direct OpenCV."""

import statistics
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import tifffile
from scipy import ndimage
from skimage import exposure, filters, morphology, transform

from dipstudio import ops
from tests.benchmarks import common
from tests.benchmarks.common import disk, milliseconds, print_head, print_row


class Job(NamedTuple):
    name: str
    picture: str
    ours: Callable
    imagej: str
    skimage: Callable | None
    opencv: Callable | None  # giving the same result, rounding aside


def gamma_table(pixels):
    return cv2.LUT(pixels, np.floor(255 * (np.arange(256) / 255) ** 0.5 + 0.5).astype(np.uint8))


def equalized(pixels):
    cdf = np.cumsum(cv2.calcHist([pixels], [0], None, [256], [0, 256]), dtype=float) / pixels.size
    return cv2.LUT(pixels, np.floor(255 * cdf + 0.5).astype(np.uint8))


def sobel(pixels):
    parts = (
        cv2.Sobel(pixels, cv2.CV_32F, *d, borderType=cv2.BORDER_REPLICATE) for d in ((1, 0), (0, 1))
    )
    return cv2.convertScaleAbs(cv2.magnitude(*parts))


def gaussian(sigma):
    return Job(
        f"Gaussian sigma {sigma}, RGB",
        "rgb",
        lambda image: ops.gaussian(image, sigma=sigma),
        f'run("Gaussian Blur...", "sigma={sigma}");',
        lambda pixels: filters.gaussian(pixels, sigma, channel_axis=-1),
        lambda pixels: cv2.GaussianBlur(pixels, (0, 0), sigma, borderType=cv2.BORDER_REPLICATE),
    )


def median(size, picture="gray"):
    window, deep = np.ones((size, size), bool), picture == "deep"
    reference = filters.median if size == 3 else filters.rank.median
    return Job(
        f"median {size}" + ", 16-bit" * deep,
        picture,
        lambda image: ops.median(image, size=size),
        f'run("Median...", "radius={size // 2}");',
        None if deep else lambda pixels: reference(pixels.copy(), window),
        None if deep else lambda pixels: cv2.medianBlur(pixels, size),
    )


JOBS = [
    Job(
        "gamma, RGB",
        "rgb",
        lambda image: ops.gamma(image, gamma=0.5),
        'run("Gamma...", "value=0.5");',
        lambda pixels: exposure.adjust_gamma(pixels, 0.5),
        gamma_table,
    ),
    Job(
        "equalize",
        "gray",
        ops.equalize,
        'run("Enhance Contrast...", "saturated=0 equalize");',
        exposure.equalize_hist,
        equalized,
    ),
    gaussian(2),
    gaussian(20),
    median(3),
    median(15),
    median(15, "deep"),
    Job(
        "erode, disk 31",
        "gray",
        lambda image: ops.erode(image, element="disk:31"),
        'run("Minimum...", "radius=15");',
        lambda pixels: morphology.erosion(pixels, disk(31)),
        lambda pixels: cv2.erode(pixels, disk(31)),
    ),
    Job("Sobel magnitude", "gray", ops.gradient, 'run("Find Edges");', filters.sobel, sobel),
    Job(
        "Otsu threshold",
        "gray",
        lambda image: ops.threshold(image, method="otsu"),
        'setAutoThreshold("Otsu dark"); run("Convert to Mask");',
        lambda pixels: pixels > filters.threshold_otsu(pixels),
        lambda pixels: cv2.threshold(pixels, 0, 1, cv2.THRESH_OTSU)[1],
    ),
    Job(
        "Euclidean distance",
        "binary",
        ops.distance_transform,
        'run("Distance Map");',
        ndimage.distance_transform_edt,
        lambda pixels: cv2.distanceTransform(pixels, cv2.DIST_L2, cv2.DIST_MASK_PRECISE),
    ),
    Job(
        "skeleton",
        "binary",
        ops.skeleton,
        'run("Skeletonize");',
        lambda pixels: morphology.skeletonize(pixels > 0),
        None,
    ),
    Job(
        "rotate 17°, RGB",
        "rgb",
        lambda image: ops.rotate(image, angle=17),
        'run("Rotate... ", "angle=-17 interpolation=Bilinear");',
        lambda pixels: transform.rotate(pixels, 17, order=1),
        lambda pixels: cv2.warpAffine(pixels, common.turn(pixels.shape, 17), pixels.shape[1::-1]),
    ),
]

OPENING = """
setBatchMode(true); setOption("BlackBackground", true); print("version " + getVersion());
"""
MACRO = """
open("{file}"); original = getImageID(); spent = 0;
for (n = 0; n < 10 && spent < 12000; n++) {{
    selectImage(original); run("Duplicate...", "title=work");
    start = getTime(); {command} time = getTime() - start;
    spent += time; print("time {index} " + time); close();
}}
close("*");
"""


def imagej_times(pictures):
    """ImageJ's version, and each job's median time there, taken as `milliseconds` takes it."""
    with tempfile.TemporaryDirectory() as folder:
        for name, image in pictures.items():
            pixels = image.pixels * np.uint8(255) if image.is_binary else image.pixels
            tifffile.imwrite(Path(folder, f"{name}.tif"), pixels)
        macro = OPENING
        for index, job in enumerate(JOBS):
            file = Path(folder, f"{job.picture}.tif").as_posix()
            macro += MACRO.format(file=file, index=index, command=job.imagej)
        Path(folder, "jobs.ijm").write_text(macro)
        java = ["java", "-Xmx6g", f"-Duser.home={folder}", "-cp", common.IMAGEJ, "ij.ImageJ"]
        output = subprocess.check_output([*java, "-batch", Path(folder, "jobs.ijm")], text=True)
    lines = [line.split() for line in output.splitlines() if line.startswith(("time ", "version "))]
    runs = [[float(line[2]) for line in lines[1:] if int(line[1]) == i] for i in range(len(JOBS))]
    return lines[0][1], [statistics.median(times[1:] or times) for times in runs]


def main():
    pictures = common.pictures()
    version, imagej = imagej_times(pictures)
    print_head(
        "Job (ms)", "DIP Studio", f"ImageJ {version}", "scikit-image", f"OpenCV {cv2.__version__}",
        "ImageJ ÷ ours", "Ours ÷ OpenCV",
    )  # fmt: skip
    gains = []
    for job, theirs in zip(JOBS, imagej, strict=True):
        image = pictures[job.picture]
        job.ours(image)  # compiling is not timed
        ours = milliseconds(lambda job=job, image=image: job.ours(common.fresh(image)))
        opencv, skimage = (
            other and milliseconds(lambda other=other, image=image: other(image.pixels))
            for other in (job.opencv, job.skimage)
        )
        gains.append(theirs / ours)
        print_row(job.name, ours, theirs, skimage, opencv, gains[-1], opencv and ours / opencv)
    print(f"\nGeometric mean: {statistics.geometric_mean(gains):.1f} times ImageJ.")


if __name__ == "__main__":
    main()
