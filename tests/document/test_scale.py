from dataclasses import replace

import pytest

from dipstudio.document.picture import Layer, Picture
from dipstudio.document.scale import PIXELS, Scale
from dipstudio.document.step import Step
from dipstudio.document.whole_picture import transform_picture
from tests.pictures import noise


@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("resize", {"scale": 2}, Scale(0.25, "mm")),
        ("resize", {"width": 40, "height": 10}, PIXELS),
        ("crop", {"box": (1, 1, 4, 4)}, Scale(0.5, "mm")),
        ("rotate", {"angle": 90}, Scale(0.5, "mm")),
    ],
)
def test_the_scale_follows_a_transform(name, parameters, expected):
    layer = Layer.of("a", noise(8, (10, 20)))
    picture = replace(Picture.of([layer]), scale=Scale(0.5, "mm"))
    assert picture.with_layer(layer.with_steps([Step(name, parameters)])).scale == expected
    assert transform_picture(name, parameters).apply(picture).scale == expected
