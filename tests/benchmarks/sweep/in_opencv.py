"""The jobs in OpenCV. `a` is the array and `v` the values; a call gives None for what it lacks."""

import math
from functools import partial

import cv2
import numpy as np

from tests.benchmarks.sweep import shared
from tests.benchmarks.sweep.shared import element, kernel

Refusal = cv2.error
EDGE = {"borderType": cv2.BORDER_REPLICATE}
FLAGS = {
    "nearest": cv2.INTER_NEAREST,
    "bilinear": cv2.INTER_LINEAR,
    "bicubic": cv2.INTER_CUBIC,
    "lanczos": cv2.INTER_LANCZOS4,
    "area": cv2.INTER_AREA,
}
SPACES = {"hsv": cv2.COLOR_RGB2HSV, "ycbcr": cv2.COLOR_RGB2YCrCb, "lab": cv2.COLOR_RGB2Lab}
DEPTHS = {8: (cv2.CV_8U, 255), 16: (cv2.CV_16U, 65535), "float": (cv2.CV_32F, 1)}


def held(image, has_alpha=False):
    return shared.interleaved(image, has_alpha)


def run(name, a, v):
    moves = name in ("crop", "flip", "subsample", "resize_canvas") or vars(v).get("angle") == 90
    if not v.has_alpha or moves or vars(v).get("interpolation") == "nearest":
        return CALLS[name](a, v)
    result = CALLS[name](cv2.cvtColor(a, cv2.COLOR_RGBA2mRGBA), v)
    return None if result is None else cv2.cvtColor(result, cv2.COLOR_mRGBA2RGBA)


def scaled(a, gain, offset=0.0, depth=-1):
    if a.dtype == np.uint8 and depth == -1 and min(gain, offset) >= 0:
        return cv2.convertScaleAbs(a, alpha=gain, beta=offset)
    return cv2.addWeighted(a, gain, a, 0, offset, dtype=depth)


def unit(a, v):
    return a if v.image.is_float else scaled(a, 1 / v.peak, depth=cv2.CV_32F)


def like(a, values, gain=1.0):
    """Float values at the depth of an array."""
    if a.dtype == np.float32:
        return values
    return scaled(values, gain, depth=cv2.CV_8U if a.dtype == np.uint8 else cv2.CV_16U)


def gray(a):
    return a if a.ndim == 2 else cv2.cvtColor(a, cv2.COLOR_RGB2GRAY)


def each_plane(work, a):
    return work(a) if a.ndim == 2 else cv2.merge([work(plane) for plane in cv2.split(a)])


def on_luma(work, a):
    if a.ndim == 2:
        return work(a)
    y, *chroma = cv2.split(cv2.cvtColor(a, cv2.COLOR_RGB2YCrCb))
    return cv2.cvtColor(cv2.merge([work(y), *chroma]), cv2.COLOR_YCrCb2RGB)


def tabulated(formula, a, v):
    return formula and formula(a, v) if v.image.is_float else cv2.LUT(a, shared.table(v))


def converted(a, v):
    depth, peak = DEPTHS[v.bits]
    return a.copy() if peak == v.peak else scaled(a, peak / v.peak, depth=depth)


def adjusted(a, v):
    if not v.hue and v.saturation == 1:
        return cv2.transform(a, np.diag([v.red, v.green, v.blue]))
    if a.dtype == np.uint8:
        r = np.arange(256)
        table = np.dstack([(r + v.hue / 2) % 180, np.minimum(r * v.saturation, 255), r])
        hsv = cv2.LUT(cv2.cvtColor(a, cv2.COLOR_RGB2HSV), table.astype(np.uint8))
        return cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB)
    h, s, value = cv2.split(cv2.cvtColor(unit(a, v), cv2.COLOR_RGB2HSV))
    hsv = cv2.merge([h + v.hue, np.minimum(s * v.saturation, 1), value])
    return like(a, cv2.cvtColor(hsv, cv2.COLOR_HSV2RGB), v.peak)


def in_model(a, v):
    return unit(a, v) if v.space == "rgb" else cv2.cvtColor(unit(a, v), SPACES[v.space])


def resized(a, v):
    if v.scale < 1 and v.interpolation not in ("nearest", "area"):
        return None  # it would skip pixels, where ours is antialiased
    return cv2.resize(a, None, fx=v.scale, fy=v.scale, interpolation=FLAGS[v.interpolation])


def warped(name, a, v):
    if name == "rotate" and v.angle == 90:
        return cv2.rotate(a, cv2.ROTATE_90_COUNTERCLOCKWISE)
    return cv2.warpAffine(a, shared.matrix(name, v), a.shape[1::-1], flags=FLAGS[v.interpolation])


def perspective(a, v):
    height, width = a.shape[:2]
    frame = np.float32([(0, 0), (width - 1, 0), (width - 1, height - 1), (0, height - 1)])
    matrix = cv2.getPerspectiveTransform(frame, np.float32(v.corners))
    return cv2.warpPerspective(a, matrix, (width, height), flags=FLAGS[v.interpolation])


def undistorted(a, v):
    height, width = a.shape[:2]
    camera = np.array([[width, 0, (width - 1) / 2], [0, width, (height - 1) / 2], [0, 0, 1]])
    return cv2.undistort(a, camera, np.array([v.k1, 0, 0, 0]))


def pyramid(a, v):
    width = a.shape[1]
    sheet, y = cv2.copyMakeBorder(a, 0, 0, 0, -(-width // 2), cv2.BORDER_CONSTANT), 0
    for _ in range(v.levels - 1):
        a = cv2.pyrDown(a)
        sheet[y : y + len(a), width : width + a.shape[1]] = a
        y += len(a)
    return sheet


def blurred(a, v):
    return cv2.GaussianBlur(a, (0, 0), v.sigma, **EDGE)


def slopes(a):
    return [cv2.Sobel(a, cv2.CV_32F, *order, **EDGE) for order in ((1, 0), (0, 1))]


def square(v):
    return np.ones((v.size, v.size), np.uint8)


def morphed(kind):
    return lambda a, v: cv2.morphologyEx(a, kind, element(v))


def filled(a, v):
    outside = cv2.copyMakeBorder(a, 1, 1, 1, 1, cv2.BORDER_CONSTANT)
    cv2.floodFill(outside, None, (0, 0), 2)
    return outside[1:-1, 1:-1] != 2


def grown(a, v):
    mask = np.zeros((a.shape[0] + 2, a.shape[1] + 2), np.uint8)
    flags, reach = 8 | cv2.FLOODFILL_FIXED_RANGE | cv2.FLOODFILL_MASK_ONLY, (v.peak / 10,) * 3
    a = a.copy()
    for x, y in v.seeds:
        cv2.floodFill(a, mask, (int(x), int(y)), 0, reach, reach, flags)
    return mask


def spectrum(a, v):
    parts = cv2.dft(a.astype(np.float32), flags=cv2.DFT_COMPLEX_OUTPUT)
    return np.fft.fftshift(cv2.log(1 + cv2.magnitude(*cv2.split(parts))))


def local_threshold(a, v):
    rules = {"mean": cv2.ADAPTIVE_THRESH_MEAN_C, "gaussian": cv2.ADAPTIVE_THRESH_GAUSSIAN_C}
    if v.method not in rules:
        return None
    return cv2.adaptiveThreshold(a, 1, rules[v.method], cv2.THRESH_BINARY, v.size, 0)


def bilateral(a, v):
    """With our reach of three sigmas, where its own is 1.5, and weights for each channel."""
    side = 2 * math.ceil(3 * v.sigma) + 1
    return each_plane(lambda f: cv2.bilateralFilter(f, side, v.peak / 10, v.sigma, **EDGE), a)


def template(a, v):
    x, y, width, height = v.patch
    return cv2.matchTemplate(a, a[y : y + height, x : x + width], cv2.TM_CCOEFF_NORMED)


def denoised(a, v):
    denoise = cv2.fastNlMeansDenoising if a.ndim == 2 else cv2.fastNlMeansDenoisingColored
    return denoise(a, templateWindowSize=v.patch, searchWindowSize=v.search)


_FLOAT_FORMULAS = {
    "gamma": lambda a, v: cv2.pow(a, v.gamma),
    "log": lambda a, v: scaled(cv2.log(scaled(a, 1, 1)), 1 / np.log(2)),
    "exponential": lambda a, v: scaled(cv2.exp(scaled(a, np.log(2))), 1, -1),
    "sigmoid": lambda a, v: cv2.divide(1.0, scaled(cv2.exp(scaled(a, -10, 5)), 1, 1)),
}
CALLS = {
    **{name: partial(tabulated, _FLOAT_FORMULAS.get(name)) for name in shared.TABULATED},
    "linear": lambda a, v: scaled(a, v.gain, v.offset),
    "negative": lambda a, v: scaled(a, -1, 1) if v.image.is_float else cv2.bitwise_not(a),
    "convert_depth": converted,
    "set_mean": lambda a, v: cv2.add(a, tuple(v.peak / 2 - mean for mean in cv2.mean(a))),
    "stretch": lambda a, v: each_plane(
        lambda plane: cv2.normalize(plane, None, 0, v.peak, cv2.NORM_MINMAX), a
    ),
    "equalize": lambda a, v: on_luma(cv2.equalizeHist, a),
    "equalize_local": lambda a, v: on_luma(cv2.createCLAHE(2.0, (8, 8)).apply, a),
    "histogram": lambda a, v: cv2.calcHist(
        [gray(a)], [0], None, [max(v.peak + 1, 256)], [0, v.peak + (v.peak > 1)]
    ),
    "add": lambda a, v: cv2.add(a, v.other),
    "subtract": lambda a, v: cv2.subtract(a, v.other),
    "multiply": lambda a, v: cv2.multiply(a, v.other),
    "divide": lambda a, v: cv2.divide(a, v.other),
    "difference": lambda a, v: cv2.absdiff(a, v.other),
    "blend": lambda a, v: cv2.addWeighted(a, 1 - v.weight, v.other, v.weight, 0),
    "logical": lambda a, v: cv2.bitwise_and(a, v.other),
    "crop": lambda a, v: a[:, len(a) // 4 :][:, : len(a)].copy(),
    "flip": lambda a, v: cv2.flip(a, 1),
    **{name: partial(warped, name) for name in ("translate", "rotate", "shear", "affine")},
    "resize": resized,
    "resize_canvas": lambda a, v: cv2.copyMakeBorder(a, *[v.margin] * 4, cv2.BORDER_CONSTANT),
    "perspective": perspective,
    "undistort": undistorted,
    "subsample": lambda a, v: cv2.resize(a, None, None, 1 / v.step, 1 / v.step, cv2.INTER_NEAREST),
    "pyramid": pyramid,
    "derivative": lambda a, v: cv2.filter2D(a, -1, np.float32([[0, -1, 1]]), **EDGE),
    "gradient": lambda a, v: like(a, cv2.magnitude(*slopes(a))),
    "laplacian": lambda a, v: cv2.Laplacian(a, -1, **EDGE),
    "laplacian_of_gaussian": lambda a, v: like(
        a, cv2.Laplacian(blurred(a.astype(np.float32, copy=False), v), -1, **EDGE)
    ),
    "correlate": lambda a, v: cv2.filter2D(a, -1, kernel(v), **EDGE),
    "convolve": lambda a, v: cv2.filter2D(a, -1, cv2.flip(kernel(v), -1), **EDGE),
    "median": lambda a, v: cv2.medianBlur(a, v.size),
    "minimum": lambda a, v: cv2.erode(a, square(v)),
    "maximum": lambda a, v: cv2.dilate(a, square(v)),
    "midpoint": lambda a, v: cv2.addWeighted(
        cv2.erode(a, square(v)), 0.5, cv2.dilate(a, square(v)), 0.5, 0
    ),
    "sharpen_laplacian": lambda a, v: cv2.filter2D(a, -1, shared.SHARPENING, **EDGE),
    "unsharp": lambda a, v: cv2.addWeighted(a, 1 + v.amount, blurred(a, v), -v.amount, 0),
    "mean": lambda a, v: cv2.blur(a, (v.size, v.size), **EDGE),
    "weighted_mean": lambda a, v: cv2.GaussianBlur(a, (3, 3), 0, **EDGE),
    "gaussian": blurred,
    "match_template": template,
    "spectrum": spectrum,
    "transform": lambda a, v: each_plane(cv2.dct, a.astype(np.float32, copy=False)),
    "bilateral": bilateral,
    "degrade": lambda a, v: cv2.filter2D(a, -1, shared.motion(), **EDGE),
    "non_local_means": denoised,
    "adjust_color": adjusted,
    "pseudocolor": lambda a, v: cv2.applyColorMap(
        a if v.peak == 255 else cv2.convertScaleAbs(a, alpha=255 / v.peak), cv2.COLORMAP_VIRIDIS
    ),
    "demosaic": lambda a, v: cv2.cvtColor(a, cv2.COLOR_BayerRGGB2RGB),
    "to_gray": lambda a, v: gray(a),
    "to_rgb": lambda a, v: cv2.cvtColor(a, cv2.COLOR_GRAY2RGB),
    "extract_channel": lambda a, v: cv2.extractChannel(in_model(a, v), 1),
    "split_channels": lambda a, v: cv2.split(in_model(a, v)),
    "merge_channels": lambda a, v: cv2.merge([a, v.second, v.third]),
    "erode": morphed(cv2.MORPH_ERODE),
    "dilate": morphed(cv2.MORPH_DILATE),
    "opening": morphed(cv2.MORPH_OPEN),
    "closing": morphed(cv2.MORPH_CLOSE),
    "morphological_gradient": morphed(cv2.MORPH_GRADIENT),
    "top_hat": morphed(cv2.MORPH_TOPHAT),
    "boundary": lambda a, v: cv2.subtract(a, cv2.erode(a, element(v))),
    "majority": lambda a, v: cv2.medianBlur(a, 3) if len(v.element) == 3 else None,
    "fill_holes": filled,
    "distance_transform": lambda a, v: cv2.distanceTransform(a, cv2.DIST_L2, cv2.DIST_MASK_PRECISE),
    "canny": lambda a, v: cv2.Canny(blurred(a, v), 40, 100, L2gradient=True),
    "label": lambda a, v: cv2.connectedComponents(a),
    "detect_edges": lambda a, v: cv2.magnitude(*slopes(blurred(a, v))) > v.peak / 3,
    "grow_region": grown,
    "threshold": lambda a, v: cv2.threshold(a, 0, 1, cv2.THRESH_OTSU),
    "threshold_local": local_threshold,
    "corners": lambda a, v: cv2.goodFeaturesToTrack(
        a, v.count, v.threshold, v.distance, blockSize=int(4 * v.sigma) | 1, useHarrisDetector=True
    ),
}
