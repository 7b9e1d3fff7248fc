"""What the tests of the formats share."""

import io
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
import tifffile

from dipstudio.formats import collected_remarks, decode

PUBLIC = Path(__file__).parents[3] / "shared" / "formats"
needs_public_files = pytest.mark.skipif(
    not PUBLIC.is_dir(), reason="the public test files are not in ../shared/formats"
)


def first(data):
    return decode(data, "test")[0].image


def by_pillow(picture, format, **settings):
    """The file that Pillow writes of an array or of its own picture."""
    picture = PIL.Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture
    buffer = io.BytesIO()
    picture.save(buffer, format, **settings)
    return buffer.getvalue()


def in_pillow(data):
    return PIL.Image.open(io.BytesIO(data))


def with_remarks(data):
    """The first image of a file, and all that is said on reading it as one text."""
    with collected_remarks() as remarks:
        return first(data), " ".join(remarks)


def by_tifffile(samples, **tags):
    buffer = io.BytesIO()
    tifffile.imwrite(buffer, samples, **tags)
    return buffer.getvalue()
