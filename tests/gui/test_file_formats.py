"""What a file says beside its values, as the window shows it."""

import numpy as np
import PIL.Image
import scipy.io
import tifffile

import dipstudio as dip

VALUES = np.array([[0, 100, 200]], np.uint8)


def open_by_menu(user, path, menu="File", entry="Open…"):
    user.menu(menu, entry)
    user.choose_file(path)


def test_imagejs_table_is_the_view_and_not_the_values(user, tmp_path):
    green = np.outer([0, 257, 0], np.arange(256)).astype(np.uint16)
    calibration = {"resolution": (4, 4), "metadata": {"unit": "micron"}}
    tifffile.imwrite(tmp_path / "a.tif", VALUES, imagej=True, colormap=green, **calibration)
    open_by_menu(user, tmp_path / "a.tif")
    assert (user.image.pixels.tolist(), user.seen(1, 0)) == (VALUES.tolist(), (0, 100, 0))
    assert user.picture.spacing == dip.Spacing(0.25, 0.25, "µm")
    user.apply("negative")
    assert user.seen(1, 0) == (0, 155, 0)
    user.menu("View", "Color Map", "Gray")
    assert user.seen(1, 0) == (155, 155, 155)


def test_remarks_on_opening_and_importing_are_in_the_notes(user, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"f": np.eye(3), "sigma": 2})
    PIL.Image.new("CMYK", (3, 3)).save(tmp_path / "b.jpg")
    notes = user.window.center.notes
    open_by_menu(user, tmp_path / "a.mat")
    assert notes.isVisible() and "left out: 'sigma'" in notes.text.text()
    open_by_menu(user, tmp_path / "b.jpg", "Layer", "Import as Layer…")
    assert "'sigma'" in notes.text.text() and "b.jpg: CMYK is converted" in notes.text.text()
