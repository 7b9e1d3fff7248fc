import numpy as np
import pytest
from skimage import data

import dipstudio as dip
from dipstudio import ops
from dipstudio.core.box import Box
from dipstudio.ops.color.colormaps import color_map
from dipstudio.ops.color.spaces import SPACES
from tests.pictures import half_up, noise, same

PATTERNS = ["rggb", "bggr", "grbg", "gbrg"]


def pixel(image):
    return image.pixels[0, 0].tolist()


def test_gray_and_back():
    gray = ops.to_gray(dip.Image([[[255, 0, 0], [0, 0, 250], [9, 9, 9]]]))
    assert gray.pixels.tolist() == [[76, 29, 9]]
    assert pixel(ops.to_rgb(gray)) == [76, 76, 76]


@pytest.mark.parametrize("bits", [3, 16])
@pytest.mark.parametrize("space", SPACES)
def test_split_channels_merge_to_the_same_picture(space, bits):
    image = noise(bits, color=True, alpha=True)
    channels = ops.split_channels(image, space).images
    assert same(ops.merge_channels(*channels.values(), space=space, bits=bits), image)
    for name, channel in channels.items():
        assert same(ops.extract_channel(image, space, name), channel)


@pytest.mark.parametrize("space", SPACES)
def test_the_written_formulas_give_every_channel(space):
    image = dip.Image([list(np.ndindex(4, 4, 4))], 2)
    for channel in SPACES[space].ranges:
        plan = ops.find("extract_channel").plan(image, {"space": space, "channel": channel})
        explained = [plan.explain(x, 0).value[0] for x in range(image.width)]
        np.testing.assert_allclose(explained, plan.render().pixels[0], atol=1e-4)


def test_a_channel_finds_its_model_or_is_refused():
    image = dip.Image([[[0, 255, 0]]])
    assert pixel(ops.extract_channel(image, channel="h")) == 120
    with pytest.raises(dip.Error, match="h, s, i, not 'v'"):
        ops.extract_channel(image, "hsi", "v")


def test_whole_levels_span_a_channel():
    third, full = dip.Image([[85]]), dip.Image([[255]])
    assert pixel(ops.merge_channels(third, full, full, space="hsv")) == [0, 255, 0]
    assert pixel(ops.merge_channels(third, full, dip.Image([[1]], 1))) == [85, 255, 255]
    with pytest.raises(dip.Error, match="fourth"):
        ops.merge_channels(third, full, full, space="cmyk")


def test_adjust_color():
    image = noise(16, color=True)
    assert same(ops.adjust_color(image, hue=-360), image)
    np.testing.assert_array_equal(ops.adjust_color(image, 120).pixels, np.roll(image.pixels, 1, 2))
    gray = half_up(image.pixels.mean(axis=2, keepdims=True), image.peak)
    assert (ops.adjust_color(image, saturation=0).pixels == gray).all()
    color = dip.Image([[[21, 40, 59]]])
    assert pixel(ops.adjust_color(color, saturation=2)) == [2, 40, 78]
    assert pixel(ops.adjust_color(color, intensity=0.5, blue=2)) == [11, 20, 59]


def test_pseudocolor_maps_and_slices():
    ramp = dip.Image([range(8)], 3)
    smooth = ops.pseudocolor(ramp, "jet")
    assert smooth.bits == 8
    np.testing.assert_array_equal(smooth.pixels[0, [0, 3, 7]], color_map("jet")[[0, 109, 255]])
    assert ops.pseudocolor(ramp, "gray", slices=2).pixels[0, :, 0].tolist() == [0] * 4 + [255] * 4
    cut = ops.pseudocolor(ramp, "gray", levels=[5, 1])
    assert cut.pixels[0, :, 0].tolist() == [0, 0, 128, 128, 128, 128, 255, 255]


@pytest.mark.parametrize("method", ["bilinear", "edge_aware"])
@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_flat_color_survives_the_mosaic(pattern, method):
    color = {"r": 200, "g": 90, "b": 30}
    image = dip.Image(np.full((5, 2, 3), list(color.values())))
    sampled = ops.mosaic(image, pattern)
    assert sampled.pixels[:2].ravel().tolist() == [color[letter] for letter in pattern]
    assert same(ops.demosaic(sampled, pattern, method), image)


@pytest.mark.parametrize("method", ["bilinear", "edge_aware"])
def test_demosaic_agrees_with_its_working_everywhere(method):
    plan = ops.find("demosaic").plan(noise(4, (7, 8)), {"method": method, "pattern": "gbrg"})
    whole = plan.render().pixels
    for y, x in np.ndindex(7, 8):
        assert list(plan.explain(x, y).value) == whole[y, x].tolist()
        assert pixel(plan.render(Box(x, y, 1, 1))) == whole[y, x].tolist()


def test_only_the_edge_aware_method_leaves_no_fringe():
    edge = ops.to_rgb(dip.Image(np.tile([20] * 5 + [220] * 5, (8, 1))))
    assert same(ops.demosaic(ops.mosaic(edge), method="edge_aware"), edge)
    assert np.ptp(ops.demosaic(ops.mosaic(edge)).pixels, axis=2).max() == 100


def test_the_palette_finds_the_clusters():
    random = np.random.default_rng(0)
    centers = np.array([[200, 30, 30], [30, 200, 30], [30, 30, 200]])
    truth = centers[random.choice(3, (60, 60), p=[0.6, 0.3, 0.1])]
    result = ops.quantize_colors(dip.Image(truth + random.integers(-5, 6, truth.shape)), 3)
    np.testing.assert_array_equal(result.pixels, truth)
    assert result.report.tables["palette"]["share"] == pytest.approx([0.6, 0.3, 0.1], abs=0.03)


def test_the_palette_depends_on_the_seed_alone():
    first, again, other = (
        ops.quantize_colors(dip.Image(data.coffee()[::4, ::4]), 12, seed) for seed in (1, 1, 2)
    )
    assert same(first, again) and not same(first, other)
    assert len(np.unique(first.pixels.reshape(-1, 3), axis=0)) == 12


def test_a_picture_with_few_colors_stays():
    assert same(ops.quantize_colors(noise(1, color=True), 20), noise(1, color=True))
