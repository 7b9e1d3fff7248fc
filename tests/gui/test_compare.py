import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest

import dipstudio as dip
from dipstudio.gui.dialogs.compare import CompareDialog
from tests.gui.user import count_color, rendered


def compare(user, *images):
    for index, image in enumerate(images):
        user.open(image, name=f"image {index}")
    user.menu("View", "Compare…")
    return user.dialog(CompareDialog)


def figures(dialog):
    return dialog.figures.text().replace("\u00a0", " ")


def test_two_documents_with_figures_difference_and_linked_views(user):
    dialog = compare(user, *(dip.Image(np.full((40, 60), level), 8) for level in (100, 110)))
    assert "MSE 100 " in figures(dialog) and "PSNR 28.13 dB" in figures(dialog)
    views = dialog.views.views
    assert count_color(rendered(views[0].canvas), "#646464", 0) > 20000
    assert count_color(rendered(views[1].canvas), "#6e6e6e", 0) > 20000
    before = views[0].canvas.viewport
    user.click(user.find("Zoom in", dialog))
    user.drag(views[1].canvas, QPoint(150, 100), QPoint(120, 90), QPoint(90, 80))
    ((zoom, center),) = {(view.canvas.viewport.zoom, view.canvas.viewport.center) for view in views}
    assert zoom == 2 * before.zoom and center[0] > before.center[0]
    QTest.mouseMove(views[1].canvas, views[1].canvas.rect().center())
    assert [view.readout.text().split()[-1] for view in views] == ["100", "110", "10"]
    user.click(user.find("Open Difference", dialog))
    assert np.all(user.image.pixels == 10)


def test_it_follows_a_layer_against_its_original_and_outlives_the_tab(user):
    user.open([[100]], 8)
    user.apply("negative")
    dialog = compare(user)
    assert "Largest error 55" in figures(dialog)
    user.apply("negative")
    assert "PSNR ∞" in figures(dialog)
    user.workspace.remove(user.workspace.document)
    user.wait()
    assert dialog.second.box.currentText() == "Snapshot: test" and "PSNR ∞" in figures(dialog)


@pytest.mark.parametrize(
    ("other", "message", "figure"),
    [
        (dip.Image([[1, 2, 3]], 8), "A is 2 × 1 and B is 3 × 1", None),
        (dip.Image([[0, 7]], 3), "both scaled to 8 bits", "MSE 0 "),
        (dip.Image([[0.5, np.nan]]), "A is gray 8-bit and B is gray float", None),
        (dip.Image([[[0, 0, 3], [255] * 3]], 8), "One image is gray", "MSE 1.5 "),
    ],
)
def test_unlike_images_are_explained(user, other, message, figure):
    dialog = compare(user, dip.Image([[0, 255]], 8), other)
    assert dialog.message.isVisible() and message in dialog.message.text()
    assert figure in figures(dialog) if figure else not figures(dialog)
