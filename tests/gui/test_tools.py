import numpy as np

import dipstudio as dip
from tests.gui.user import ALT, SHIFT, rendered


def selected(user):
    return user.picture.selection.mask(user.picture.box).astype(int).tolist()


def test_selections_add_subtract_invert_and_undo(user):
    user.open(np.full((3, 5), 100))
    plain = rendered(user.canvas)
    user.click("Select rectangle")
    user.drag_pixels((0, 0), (1, 1))
    assert (rendered(user.canvas) != plain).any(), "the outline shows"
    user.drag_pixels((3, 1), (4, 2), modifier=SHIFT)
    user.drag_pixels((1, 1), (3, 1), modifier=ALT)
    assert selected(user) == [[1, 1, 0, 0, 0], [1, 0, 0, 0, 1], [0, 0, 0, 1, 1]]
    user.menu("Select", "Invert")
    assert selected(user)[0] == [0, 0, 1, 1, 1]
    user.press("Ctrl+Z")
    assert selected(user)[0] == [1, 1, 0, 0, 0]
    user.click_pixel(2, 2)
    assert user.picture.selection is None


def test_ellipse_lasso_and_a_binary_layer(user):
    user.open(np.eye(4, dtype=bool))
    user.click("Select ellipse")
    user.drag_pixels((0, 0), (3, 3))
    assert selected(user) == [[0, 1, 1, 0], [1, 1, 1, 1], [1, 1, 1, 1], [0, 1, 1, 0]]
    user.click("Lasso")
    user.drag_pixels((0, 0), (0, 3), (3, 3))
    assert selected(user) == np.tri(4).tolist()
    user.menu("Select", "From Layer")
    assert selected(user) == np.eye(4).tolist()


def test_a_selection_confines_the_operation_and_the_histogram(user):
    user.open([[10, 10, 200, 200]])
    histogram = user.panel("Histogram")
    user.click("Select rectangle")
    user.drag_pixels((1, 0), (2, 0))
    assert histogram.counts.before[0].counts[[10, 200]].tolist() == [1, 1]
    user.apply("negative")
    assert [user.seen(x, 0)[0] for x in range(4)] == [10, 245, 55, 200]


def test_pick_a_color_paint_with_it_and_erase(user):
    pixels = np.zeros((3, 5, 3), int)
    pixels[0, 0] = 60000, 12345, 7
    user.open(dip.Image(pixels, 16))
    user.click("Color picker")
    user.click_pixel(0, 0)
    user.click("Brush")
    user.type("Brush size", 1)
    user.drag_pixels((1, 2), (3, 2))
    assert user.image.pixels[2].tolist() == [[0] * 3, *[[60000, 12345, 7]] * 3, [0] * 3]
    assert user.seen(1, 2) == (233, 48, 0)
    user.click("Eraser")
    user.type("Eraser size", 1)
    user.click_pixel(2, 2)
    assert user.image.alpha[2].tolist() == [65535, 65535, 0, 65535, 65535]
    assert [step.name for step in user.workspace.layer.steps] == ["brush", "erase"]
