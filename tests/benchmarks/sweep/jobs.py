"""The jobs, drawn from the catalogue, and their pictures."""

import functools
import math
from typing import NamedTuple

import numpy as np

import dipstudio as dip
from dipstudio.core import parameters as kinds
from dipstudio.core.operation import Family, Operation, Takes
from dipstudio.core.parameters.examples import Examples
from tests.benchmarks import common

GRAY, COLOR = ("gray", "gray16", "float"), ("rgb", "rgb16", "rgbfloat", "rgba")
KINDS = (*GRAY, *COLOR, "binary")
_FIRST_SETTING_ONLY = ("rgb16", "rgbfloat")  # unless they are asked for

_KERNEL = np.random.default_rng(0).integers(1, 10, (9, 9)).tolist()
_MODELS = [("hsv", "h"), ("ycbcr", "cb"), ("lab", "a")]
# Where the defaults would do nothing, or leave out a method that many use.
_SETTINGS = {
    "linear": [{"gain": 1.2, "offset": 0.1}],
    "gamma": [{"gamma": 0.45}],
    "levels": [{"gamma": 1.4}],
    "exposure": [{"stops": 0.5}],
    "convert_depth": [{"bits": 8}, {"bits": 16}, {"bits": "float"}],
    "blend": [{"weight": 0.3}],
    "crop": [{"ratio": "1:1"}],
    "translate": [{"dx": 10.3, "dy": -4.6}],
    "rotate": [{"angle": 17}, {"angle": 90}],
    "resize": [{"scale": 0.3}, {"scale": 0.5}, {"scale": 1.5}],
    "shear": [{"horizontal": 0.2}],
    "straighten": [{"angle": 3}],
    "resize_canvas": [{"margin": 40}],
    "affine": [{"matrix": [[0.9, 0.2, 5], [-0.1, 1.1, 3], [0, 0, 1]]}],
    "project": [{"rotation_y": 20}],
    "undistort": [{"k1": 0.1}],
    "correlate": [{}, {"kernel": _KERNEL, "normalize": True}],
    "convolve": [{}, {"kernel": _KERNEL, "normalize": True}],
    "unsharp": [{}, {"sigma": 10}],
    "adjust_color": [{"hue": 20, "saturation": 1.3}, {"saturation": 1.3}, {"red": 1.1}],
    "extract_channel": [{"space": space, "channel": letter} for space, letter in _MODELS],
    "split_channels": [{"space": space} for space in ("rgb", "hsv", "lab")],
    "white_balance": [{"temperature": 20}],
    "threshold_local": [{}, {"method": "gaussian"}, {"method": "mean"}],
}
_LARGE_WINDOWS = {"size": 31, "sigma": 10, "element": "disk:31"}
_EACH_INTERPOLATION = ("resize", "rotate", "perspective")  # the other warps share their plan
_ON_OBJECTS = ("measure_regions", "filter_regions", "color_regions", "classify_regions")


class Job(NamedTuple):
    operation: Operation
    kind: str
    setting: dict

    @property
    def title(self):
        def text(value):
            return f"{len(value)}×{len(value[0])}" if isinstance(value, list) else value

        words = (f"{name}={text(value)}" for name, value in self.setting.items())
        return " ".join([self.operation.name, *words])

    def values(self, megapixels):
        """The setting, and a value for each parameter that needs one."""
        image, other = picture(self.kind, megapixels), picture(self.kind, megapixels, view=1)
        x, y = image.width // 2, image.height // 2
        examples = {
            kinds.OtherImage: other,
            kinds.OtherImages: [other, image],
            kinds.PointList: [(x // 4, y // 4), (x, y)],
            kinds.OnePoint: (x, y),
            kinds.Rectangle: (x // 2, y // 2, 64, 64),
            kinds.ColorValue: np.atleast_1d(image.pixels[y, x]).tolist(),
            Examples: [[(x, y), (x + 9, y)], [(x // 2, y), (x // 2, y + 9)]],
        }
        values = {
            name: next(value for cls, value in examples.items() if isinstance(parameter.kind, cls))
            for name, parameter in self.operation.parameters.items()
            if parameter.default is kinds.REQUIRED
        }
        if "end" in values:
            values["end"] = x // 4, y // 4
        if self.operation.name == "perspective":
            shares = [(0.1, 0.05), (1.9, 0.2), (1.8, 1.9), (0.05, 1.7)]
            values["corners"] = [(x * across, y * down) for across, down in shares]
        return values | self.setting


def jobs(names=(), families=(), wanted=()):
    for operation in map(dip.ops.find, names) if names else dip.ops.catalogue().values():
        if families and operation.family not in [Family[name.upper()] for name in families]:
            continue
        for index, setting in enumerate(_settings(operation)):
            for kind in _kinds(operation):
                if kind in wanted if wanted else not (index and kind in _FIRST_SETTING_ONLY):
                    yield Job(operation, kind, setting)


def _settings(operation):
    settings = _SETTINGS.get(operation.name, [{}])
    if operation.name in _EACH_INTERPOLATION:
        methods = sorted(operation.parameters["interpolation"].kind.options, key="bilinear".__ne__)
        return [
            setting | {"interpolation": method}
            for setting in settings
            for method in (methods[:1] if setting.get("angle") == 90 else methods)
        ]
    for name, parameter in operation.parameters.items():
        if name in _LARGE_WINDOWS and parameter.default and not parameter.conditions:
            return [*settings, settings[-1] | {name: _LARGE_WINDOWS[name]}]
    return settings


def _kinds(operation):
    if operation.takes in (Takes.BINARY, Takes.OBJECTS) or operation.name in _ON_OBJECTS:
        return ("binary",)
    if operation.name in ("to_rgb", "to_gray"):
        return GRAY if operation.name == "to_rgb" else COLOR
    if operation.family is Family.MORPHOLOGY:
        return KINDS
    return {Takes.GRAY: GRAY, Takes.COLOR: COLOR}.get(operation.takes, GRAY + COLOR)


@functools.cache
def picture(kind, megapixels, view=0):
    """The photo as one of the `KINDS`. View 1 is its mirror image."""
    if view:
        return dip.ops.flip(picture(kind, megapixels))
    if kind == "rgb":
        height = 20 * round(math.sqrt(megapixels * 1e6 / 1.5) / 20)
        return common.photo(height * 3 // 2, height)
    if kind == "gray":
        return dip.ops.to_gray(picture("rgb", megapixels))
    plain = picture("rgb" if kind in COLOR else "gray", megapixels)
    if kind == "binary":
        return dip.Image(plain.pixels > 110)
    if kind == "rgba":
        return common.cutout(plain)
    low_byte = np.random.default_rng(1).integers(0, 256, plain.pixels.shape, np.uint16)
    deep = plain.pixels.astype(np.uint16) * 256 + low_byte
    return dip.Image(deep if kind.endswith("16") else deep / np.float32(65535))
