"""A colored border on a picture of several layers."""

from dataclasses import replace

import numpy as np
import pytest

import dipstudio as dip
from dipstudio.document import project
from dipstudio.document.picture import Layer, Picture
from tests.document.test_geometry import changed, seen, whole


def layered(ground):
    """A ground, a caption that sticks out on the left, and a sheet of the canvas's size on top."""
    caption = Layer.of("caption", dip.Image(np.full((1, 4), 200), 8), -2, 1)
    sheet = Layer.of("sheet", dip.Image(np.full((4, 6), 90), 8, np.eye(4, 6) * 255))
    return Picture(6, 4, (ground, caption, sheet), sheet.id)


@pytest.mark.parametrize("place", [(6, 4, 0, 0), (9, 9, -1, -2)], ids=["fitting", "larger"])
@pytest.mark.parametrize("edited", [0, 1, 2])
def test_a_border_lies_under_all_layers_and_stays_so(place, edited, tmp_path):
    width, height, x, y = place
    picture = layered(Layer.of("ground", dip.Image(np.full((height, width), 40), 8), x, y))

    def expected(margin, level):
        pixels = np.pad(seen(picture), margin, constant_values=level)
        pixels[margin + 1, margin - 2 : margin] = 200
        return pixels

    framed = whole(picture, "resize_canvas", margin=2, color="white")
    assert np.array_equal(seen(framed), expected(2, 255))
    project.save(framed, tmp_path / "a.ora")
    framed = project.open_file(tmp_path / "a.ora").picture
    wider = changed(framed, 0, edited, parameters={"margin": 3, "color": [10]})
    assert np.array_equal(seen(wider), expected(3, 10))
    off = changed(wider, 0, edited, enabled=False)
    assert np.array_equal(seen(off), seen(picture))
    assert np.array_equal(seen(changed(off, 0, 0, enabled=True)), expected(3, 10))


def test_a_hidden_layer_does_not_get_the_border():
    hidden = replace(Layer.of("hidden", dip.Image(np.full((4, 6), 9), 8)), visible=False)
    picture = Picture.of([hidden, Layer.of("shown", dip.Image(np.full((4, 6), 40), 8))])
    framed = whole(picture, "resize_canvas", margin=1, color="white")
    assert np.array_equal(seen(framed), np.pad(seen(picture), 1, constant_values=255))
