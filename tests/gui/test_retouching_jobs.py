"""Whole jobs, by mouse and keys."""

import numpy as np
import pytest

from dipstudio.document.composite import flattened
from dipstudio.document.recipe import Recipe
from tests.gui.user import ALT
from tests.pictures import same

RED, BLUE, GREEN = (230, 20, 20), (20, 40, 200), (30, 160, 60)


def subject_on_stripes():
    """A red disk about (60, 45) on blue stripes, and a dark spot at (110, 70)."""
    y, x = np.mgrid[:100, :140]
    pixels = np.where((x // 2 % 2 == 0)[..., None], BLUE, (20, 80, 240))
    pixels[np.hypot(x - 60, y - 45) <= 20] = RED
    pixels[np.hypot(x - 110, y - 70) <= 3] = 0
    return pixels


def test_cut_out_with_a_soft_edge_and_place_on_another_picture(user):
    user.open(subject_on_stripes())
    user.press("O")
    user.type("Feather", 3)
    user.drag_pixels((45, 30), (75, 60))
    user.press("Ctrl+X")
    user.open(np.full((100, 200, 3), GREEN))
    user.press("Ctrl+V")
    user.drag_pixels((100, 50), (150, 40))
    assert user.seen(150, 40) == RED and user.seen(100, 50) == GREEN
    row = flattened(user.picture).pixels[40, 150:175].astype(int)
    assert (np.diff(row[:, 0]) <= 0).all() and len(np.unique(row[:, 0])) > 6, "it fades"
    assert row[:, 2].max() <= 62, "with no fringe of the old ground"
    assert user.seen(165, 40) == pytest.approx(row[15], abs=2)


def test_blur_the_background_and_heal_and_then_change_the_first_step(user):
    user.open(subject_on_stripes())
    user.press("R")
    user.drag_pixels((10, 5), (129, 94))
    user.menu("Image", "Crop to Selection")
    user.press("H")
    user.click_pixel(100, 65)
    assert user.image.pixels[55:75, 90:110, 2].min() >= 195, "the spot is gone"
    user.press("W")
    user.click_pixel(50, 40)
    user.press("Ctrl+I")
    user.apply("gaussian", sigma=6)
    user.press("Ctrl+D")
    y, x = np.mgrid[:90, :120]
    away, pixels = np.hypot(x - 50, y - 40), user.image.pixels.astype(int)
    assert pixels[away > 21.5][:, 0].max() <= 21, "no red halo"
    assert np.ptp(pixels[(away > 22) & (away < 30)][:, 1]) <= 6, "the stripes are blurred"
    assert (pixels[away < 18.5] == RED).all()
    user.press("S")
    user.type("Clone stamp size", 8)
    user.drag_pixels((50, 40), modifier=ALT)
    user.click_pixel(10, 10)
    before = user.image

    steps = user.panel("Steps").list
    user.click(steps.viewport(), steps.visualItemRect(steps.item(1)).center())
    user.click("Change Step")
    user.set(box="2 1 130 97")
    user.press("Ctrl+Return")
    after = user.image
    assert after.shape == (97, 130)
    moved, inner = after.pixels[4:94, 8:128].astype(int), np.s_[12:-12, 12:-12]
    np.testing.assert_allclose(moved[inner], before.pixels[inner], atol=2)
    assert np.ptp(after.pixels[30:60, 4:8, 1]) <= 12, "what the crop now shows is background too"
    assert tuple(moved[10, 10]) == RED and user.seen(18, 14) == RED
    layer = user.workspace.layer
    assert same(Recipe.of(layer).run(layer.results[0].image).image, after)
