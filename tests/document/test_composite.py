from dataclasses import replace

import numpy as np
import pytest

import dipstudio as dip
from dipstudio.document import commands
from dipstudio.document.commands import transform_picture
from dipstudio.document.composite import flattened
from dipstudio.document.picture import Layer, Picture
from tests.pictures import noise, same


def layer(pixels, bits=8, alpha=None, **properties):
    return replace(Layer.of("layer", dip.Image(pixels, bits, alpha)), **properties)


@pytest.mark.parametrize(
    ("blend", "expected"),
    [
        ("normal", [102, 102]),
        ("multiply", [20, 82]),
        ("screen", [133, 224]),
        ("overlay", [41, 194]),
        ("darken", [51, 102]),
        ("lighten", [102, 204]),
        ("difference", [51, 102]),
        ("add", [153, 255]),
    ],
)
def test_blend_modes(blend, expected):
    picture = Picture.of([layer([[51, 204]]), layer([[102, 102]], blend=blend)])
    assert flattened(picture).pixels.tolist() == [expected]


def test_layers_of_other_depth_size_and_place():
    picture = Picture.of([layer([[0, 7, 3]], 3), layer([[[65535, 0, 100]]], 16, x=1, opacity=0.5)])
    image = flattened(picture)
    assert (image.bits, image.alpha) == (16, None)
    assert image.pixels.tolist() == [[[0] * 3, [65535, 32768, 32818], [28086] * 3]]


def test_what_no_layer_covers_is_transparent():
    image = flattened(Picture.of([layer([[200]], alpha=[[51]], x=1)]))
    assert (image.pixels.tolist(), image.alpha.tolist()) == ([[0, 200]], [[0, 51]])


def test_a_single_layer_comes_out_untouched():
    only = Layer.of("signed", noise(None, alpha=True))
    assert flattened(Picture.of([layer([[1]], visible=False), only])) is only.image


def test_merging_down_changes_nothing_that_is_seen():
    upper = replace(Layer.of("b", noise(color=True, alpha=True), 3, 2), blend="screen", opacity=0.7)
    picture = Picture.of([Layer.of("a", noise(seed=1)), upper])
    merged = commands.merge_down(upper.id).apply(picture)
    assert len(merged.layers) == 1 and same(flattened(merged), flattened(picture))


@pytest.mark.parametrize(
    ("name", "parameters", "expected"),
    [
        ("flip", {"direction": "horizontal"}, lambda a: a[:, ::-1]),
        ("flip", {"direction": "vertical"}, lambda a: a[::-1]),
        ("rotate", {"angle": 90}, np.rot90),
        ("translate", {"dx": 3}, lambda a: np.pad(a, ((0, 0), (3, 0)))[:, :-3]),
        ("affine", {"matrix": "0 1 0; 1 0 0", "width": 19, "height": 23}, np.transpose),
        ("crop", {"box": (4, 1, 9, 5)}, lambda a: a[1:6, 4:13]),
        ("resize", {"scale": 2, "interpolation": "nearest"}, lambda a: a.repeat(2, 0).repeat(2, 1)),
    ],
)
def test_the_whole_picture_moves_as_one(name, parameters, expected):
    picture = Picture.of([Layer.of("a", noise()), Layer.of("b", noise(shape=(4, 7), seed=1), 2, 3)])
    moved = transform_picture(name, parameters).apply(picture)
    np.testing.assert_array_equal(flattened(moved).pixels, expected(flattened(picture).pixels))


def test_a_turned_small_layer_has_clear_corners():
    ground, patch = layer(np.full((41, 41), 200)), layer(np.full((11, 11), 200), x=15, y=15)
    turned = transform_picture("rotate", {"angle": 30}).apply(Picture.of([ground, patch]))
    assert (flattened(turned).pixels[10:31, 10:31] == 200).all()
