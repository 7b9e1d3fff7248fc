"""The jobs in libvips. `p` is the image and `v` the values; a call gives None for what it lacks."""

from functools import partial

import numpy as np
import pyvips

from tests.benchmarks.sweep import shared

Refusal = pyvips.Error
KERNELS = {"nearest": "nearest", "bilinear": "linear", "bicubic": "cubic", "lanczos": "lanczos3"}
FORMATS = {8: ("uchar", 255), 16: ("ushort", 65535), "float": ("float", 1)}

pyvips.cache_set_max(0)  # or a second run would be answered from memory


def held(image, has_alpha=False):
    color = {8: "srgb", 16: "rgb16", None: "scrgb"}.get(image.bits)
    meaning = color if image.is_color else "grey16" if image.bits == 16 else "b-w"
    pixels = image.pixels * np.uint8(255) if image.is_binary else image.pixels
    array = shared.interleaved(image, True) if has_alpha else pixels
    return pyvips.Image.new_from_array(array, interpretation=meaning)


def run(name, p, v):
    # Its affine transforms weight by alpha by themselves.
    mixes = name in ("mean", "weighted_mean", "gaussian", "unsharp") or (
        name == "resize" and v.interpolation != "nearest"
    )
    if v.has_alpha and mixes:
        result = CALLS[name](p.premultiply().cast(p.format), v)
        result = result and result.unpremultiply().cast(p.format)
    else:
        result = CALLS[name](p, v)
    return result and result.write_to_memory()  # nothing is computed before this


def kept(call):
    """The call with its result at the picture's own depth."""
    return lambda p, v: call(p, v).cast(p.format)


def mask(weights, scale=1.0):
    return pyvips.Image.new_from_list(np.asarray(weights, float).tolist(), scale)


def convolved(p, weights, scale=1.0):
    return p.conv(mask(weights, scale), precision="float" if p.format == "float" else "integer")


def filtered(p, v):
    return convolved(p, v.kernel, float(np.sum(v.kernel)) if v.normalize else 1.0)


def mean(p, v):
    precision = "float" if p.format == "float" else "integer"
    return p.convsep(mask([[1] * v.size], v.size), precision=precision)


def blurred(p, v):
    precision = "float" if p.format == "float" else "integer"
    return p.gaussblur(v.sigma, min_ampl=0.01, precision=precision)  # three sigmas, as ours


def tabulated(formula, p, v):
    if v.image.is_float:
        return formula and formula(p, v)
    return p.maplut(pyvips.Image.new_from_array(shared.table(v)[None]))


def converted(p, v):
    name, peak = FORMATS[v.bits]
    if 1 in (peak, v.peak) and peak != v.peak:
        return (p * (peak / v.peak)).cast(name)
    return p.cast(name, shift=True)


def warped(name, p, v):
    if name == "rotate" and v.angle == 90:
        return p.rot270()
    if v.interpolation in ("lanczos", "area"):
        return None
    (a, b, dx), (c, d, dy) = shared.matrix(name, v).tolist()
    between = pyvips.Interpolate.new(v.interpolation)
    area = [0, 0, p.width, p.height]
    return p.affine([a, b, c, d], interpolate=between, odx=dx, ody=dy, oarea=area)


def resized(p, v):
    if v.interpolation == "area" or (v.interpolation == "lanczos" and v.scale > 1):
        return None  # it enlarges by bicubic instead
    return p.resize(v.scale, kernel=KERNELS[v.interpolation])


def morphed(*steps):
    def call(p, v):
        if not v.image.is_binary:
            return None
        for step in steps:
            p = p.morph(mask(np.where(shared.element(v), 255, 128)), step)
        return p

    return call


def noisy(p, v):
    noise = partial(pyvips.Image.gaussnoise, p.width, p.height, mean=0, sigma=v.peak / 20)
    return p + (noise() if p.bands == 1 else noise().bandjoin([noise(), noise()]))


def ranked(share):
    return lambda p, v: p.rank(v.size, v.size, int(share * (v.size**2 - 1)))


_FLOAT_FORMULAS = {
    "gamma": lambda p, v: p**v.gamma,
    "log": lambda p, v: (p + 1).log() / np.log(2),
    "exponential": lambda p, v: (p * np.log(2)).exp() - 1,
    "sigmoid": lambda p, v: (p.linear(-10, 5).exp() + 1) ** -1,
}
CALLS = {
    **{name: partial(tabulated, _FLOAT_FORMULAS.get(name)) for name in shared.TABULATED},
    "linear": kept(lambda p, v: p.linear(v.gain, v.offset, uchar=p.format == "uchar")),
    "negative": lambda p, v: p.linear(-1, 1) if v.image.is_float else p.invert(),
    "convert_depth": converted,
    "equalize": lambda p, v: None if v.image.is_float or p.bands > 1 else p.hist_equal(),
    "histogram": lambda p, v: None if v.image.is_float else p.hist_find(),
    "add": kept(lambda p, v: p + v.other),
    "subtract": kept(lambda p, v: p - v.other),
    "multiply": kept(lambda p, v: p * v.other),
    "divide": kept(lambda p, v: p / v.other),
    "difference": kept(lambda p, v: (p - v.other).abs()),
    "blend": kept(lambda p, v: p * (1 - v.weight) + v.other * v.weight),
    "logical": lambda p, v: p & v.other,
    "average": kept(lambda p, v: pyvips.Image.sum([p, *v.others]) / (1 + len(v.others))),
    "crop": lambda p, v: p.crop(p.height // 4, 0, p.height, p.height),
    "flip": lambda p, v: p.fliphor(),
    **{name: partial(warped, name) for name in ("translate", "rotate", "shear", "affine")},
    "resize": resized,
    "resize_canvas": lambda p, v: p.embed(
        v.margin, v.margin, p.width + 2 * v.margin, p.height + 2 * v.margin
    ),
    "subsample": lambda p, v: p.subsample(v.step, v.step),
    "derivative": lambda p, v: convolved(p, [[0, -1, 1]]),
    "laplacian": lambda p, v: convolved(p, shared.LAPLACIAN),
    "correlate": filtered,
    "convolve": filtered,
    "median": ranked(0.5),
    "minimum": ranked(0),
    "maximum": ranked(1),
    "sharpen_laplacian": lambda p, v: convolved(p, shared.SHARPENING),
    "unsharp": kept(lambda p, v: p + (p - blurred(p, v))),
    "mean": mean,
    "weighted_mean": lambda p, v: convolved(p, np.outer((1, 2, 1), (1, 2, 1)), 16),
    "gaussian": blurred,
    "add_noise": kept(noisy),
    "to_gray": kept(lambda p, v: p.recomb(mask([[0.299, 0.587, 0.114]]))),
    "to_rgb": lambda p, v: p.bandjoin([p, p]),
    "extract_channel": lambda p, v: p.colourspace("lab")[1] if v.space == "lab" else None,
    "split_channels": lambda p, v: p.colourspace("lab") if v.space == "lab" else None,
    "merge_channels": lambda p, v: p.bandjoin([v.second, v.third]),
    "erode": morphed("erode"),
    "dilate": morphed("dilate"),
    "opening": morphed("erode", "dilate"),
    "closing": morphed("dilate", "erode"),
}
