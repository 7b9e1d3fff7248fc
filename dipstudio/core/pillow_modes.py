"""Pillow's pictures as arrays. Pillow itself is imported only by whoever has made one."""

import sys
from typing import Any

import numpy as np

from dipstudio.core.box import Array

_AS_THEY_ARE = ("L", "LA", "RGB", "RGBA", "I", "F")


def is_pillow(value: object) -> bool:
    return "PIL.Image" in sys.modules and isinstance(value, sys.modules["PIL.Image"].Image)


def samples_of_pillow(picture: Any) -> Array:
    """Gray or RGB as it looks, perhaps with straight alpha last. Deep gray keeps its values."""
    mode, keyed = picture.mode, "transparency" in picture.info
    if mode in ("P", "PA"):
        samples = np.asarray(picture.convert("RGBA" if picture.has_transparency_data else "RGB"))
        is_gray = (samples[..., 1:3] == samples[..., :1]).all()
        return samples[..., 2:] if is_gray else samples
    if mode == "La" or (keyed and mode in ("1", "L")):
        return np.asarray(picture.convert("LA"))
    if mode == "RGBa" or (keyed and mode == "RGB"):
        return np.asarray(picture.convert("RGBA"))
    if mode == "1":
        return np.asarray(picture).view(np.uint8) != 0
    as_it_is = mode in _AS_THEY_ARE or mode.startswith("I;16")
    return np.asarray(picture if as_it_is else picture.convert("RGB"))


def profile_of_pillow(picture: Any) -> bytes | None:
    """Its color profile, unless that is for a space which the samples have left."""
    return None if picture.mode in ("CMYK", "LAB") else picture.info.get("icc_profile") or None
