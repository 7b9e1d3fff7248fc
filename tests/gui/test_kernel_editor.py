import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QInputDialog, QLineEdit, QScrollArea

from dipstudio.core.parameters.matrices import matrix_of
from dipstudio.gui.editors.kernel import frequency_response
from dipstudio.gui.widgets.cells import Cells, weight_words
from tests.gui.grids import click_weight, type_weight
from tests.gui.user import RIGHT, rendered


@pytest.fixture
def editor(user):
    """Convolving the one pixel of 180 at (2, 2) shows the kernel, with its origin there."""
    pixels = np.zeros((5, 5), np.uint8)
    pixels[2, 2] = 180
    user.open(pixels)
    user.operation("convolve")
    return user.sheet.form.editors["kernel"]


def test_a_fraction_stays_as_typed_and_filters_the_picture(user, editor):
    user.pick("Preset", "Identity")
    type_weight(user, 2, 0, "2 / 18")
    assert editor.given == "0 0 2/18; 0 1 0; 0 0 0"
    assert editor.total.text().startswith("Sum 1.11")
    user.pick("Show", "After")
    assert user.seen(3, 1) == (20, 20, 20)
    click_weight(user, 2, 0, RIGHT)
    assert (user.seen(2, 2), user.seen(1, 3)) == ((20, 20, 20), (180, 180, 180))


@pytest.mark.parametrize("text", ["abc", "1/0", "1 2", "nan"])
def test_a_bad_weight_is_refused(user, editor, text):
    before = editor.given
    type_weight(user, 0, 0, text)
    assert editor.given == before
    assert editor.message.isVisible() and text in editor.message.text()


def test_a_tool_takes_the_weight_that_is_being_typed(user, editor):
    user.set(kernel="1 2 3")
    click_weight(user, 0, 0)
    QTest.keyClicks(user.window.focusWidget(), "7")
    user.click("Rotate by 90°")
    assert editor.given == "7; 2; 3"


def test_keys_move_type_and_place_the_origin(user, editor):
    editor.grid.setFocus()
    for key in ("Right", "4", "Return"):
        user.press(key)
    QTest.keyClick(editor.grid, "o")
    assert editor.given == "0 4 0; -1 5 -1; 0 -1 0"
    assert user.preview.values["origin"] == [1, 0]


def test_dividing_by_the_sum_is_exact(user, editor):
    for typed, divided in (("1 2 0 1", "1/4 2/4 0 1/4"), ("0.1 0.2", "1/3 2/3")):
        user.set(kernel=typed)
        user.click("÷ Sum")
        assert (editor.given, editor.total.text()) == (divided, "Sum 1")
    user.set(kernel="0.1 0.2 -0.3")
    assert editor.total.text() == "Sum 0" and not editor.divide.isEnabled()


def test_paste_and_copy(user, editor):
    clipboard = QApplication.clipboard()
    clipboard.setText("[[1/9, 2], [-3, 0.5]]")
    editor.grid.setFocus()
    user.press("Ctrl+V")
    assert editor.given == "1/9 2; -3 0.5" and len(user.workspace.documents) == 1
    user.click("Copy the matrix")
    assert clipboard.text() == "1/9\t2\n-3\t0.5"
    clipboard.setText("1 2 3\n4 5")
    user.click("Paste a matrix")
    assert "line 2: this row has 2 values" in editor.message.text()
    assert editor.given == "1/9 2; -3 0.5"


def test_a_kernel_is_saved_and_deleted(user, editor):
    user.set(kernel="1/3 2/3")
    user.click("Save this kernel")
    user.type(user.dialog(QInputDialog).findChild(QLineEdit), "Identity")
    user.operation("correlate")
    user.pick("Preset", "Identity")
    assert not user.find("Delete this saved kernel").isEnabled()
    user.pick("Preset", "Identity 2")
    assert user.preview.values["kernel"] == "1/3 2/3"
    user.click("Delete this saved kernel")
    user.operation("convolve")
    assert user.find("Preset").findText("Identity 2") < 0


def test_the_response_of_sobel_x_is_bright_left_and_right_of_the_middle(user, editor):
    user.pick("Preset", "Sobel x")
    shown = rendered(editor.response)[..., 0]
    half, quarter = len(shown) // 2, len(shown) // 4
    assert shown[half, quarter] > 245 and shown[half, half + quarter] > 245
    assert shown[:, half].max() < 15
    assert editor.peak.text() == "|H| ≤ 8"


def test_a_large_kernel_leaves_the_other_parameters_in_view(user, editor):
    user.type("Columns", 40)
    user.type("Rows", 40)
    assert editor.value.shape == (40, 40) and editor.value[20, 20] == 5
    assert user.sheet.findChild(QScrollArea).horizontalScrollBar().maximum() == 0
    assert not user.find("Output").visibleRegion().isEmpty()


def test_the_response_equals_its_sum_even_for_a_kernel_larger_than_the_picture_of_it():
    weights = np.random.default_rng(0).normal(size=(3, 11))
    frequencies = np.arange(-4, 4) / 8
    down, across = (np.exp(-2j * np.pi * np.outer(frequencies, range(n))) for n in weights.shape)
    assert np.allclose(frequency_response(weights, 8), np.abs(down @ weights @ across.T))


WEIGHTS = st.floats(allow_nan=False, allow_infinity=False) | st.integers(-9999, 9999).map(
    lambda thousandths: thousandths / 1000
)


@given(arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=3), elements=WEIGHTS))
def test_weights_survive_being_written_in_cells(weights):
    for typed in ("", " ".join(f"{weight:.3f}" for weight in weights.flat)):
        cells = Cells.centered(weight_words(weights, typed))
        assert np.array_equal(matrix_of(cells.text()), weights)
        assert np.array_equal(matrix_of(cells.text("\t", "\n")), weights)
