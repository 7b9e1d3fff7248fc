"""Walsh, cosine and Haar transforms."""

import numpy as np
import pytest
from scipy.linalg import hadamard

import dipstudio as dip
from dipstudio.ops.frequency.bases import basis_matrix
from dipstudio.ops.frequency.basis_sheet import GAP, MARGIN, TILE
from tests.pictures import noise

every_basis = pytest.mark.parametrize("basis", ["walsh", "dct", "haar"])


def test_the_matrices_are_the_textbooks():
    r = np.sqrt(2)
    haar = np.array([[1, 1, 1, 1], [1, 1, -1, -1], [r, -r, 0, 0], [0, 0, r, -r]]) / 2
    np.testing.assert_allclose(basis_matrix("haar", 4), haar)
    np.testing.assert_array_equal(basis_matrix("walsh", 16), hadamard(16))
    np.testing.assert_allclose(basis_matrix("dct", 4)[1], [0.6533, 0.2706, -0.2706, -0.6533], 1e-3)


@every_basis
@pytest.mark.parametrize("size", [(8, 4), (19, 300), (1, 5)])
def test_the_transform_is_the_matrix_product_and_goes_back(basis, size):
    image = noise(shape=size)
    result = dip.ops.transform(image, basis)
    down, across = (basis_matrix(basis, n)[:, :m] for n, m in zip(result.shape, size, strict=True))
    np.testing.assert_allclose(result.pixels, down @ image.pixels @ across.T, atol=0.01)
    back = dip.ops.inverse_transform(result, basis, width=size[1], height=size[0])
    np.testing.assert_allclose(back.pixels, image.pixels, atol=1e-3)


@every_basis
def test_the_largest_coefficients_rebuild_their_basis_images(basis):
    rows = basis_matrix(basis, 8) / (np.sqrt(8) if basis == "walsh" else 1)
    strong = 4 * np.outer(rows[1], rows[2]) - 3 * np.outer(rows[5], rows[0])
    image = dip.Image(strong + np.outer(rows[3], rows[7]))
    result = dip.ops.keep_coefficients(image, basis, 2)
    np.testing.assert_allclose(result.pixels, strong, atol=1e-5)
    assert result.report.values["energy_kept"] == pytest.approx(25 / 26)
    back = dip.ops.inverse_transform(dip.ops.transform(image, basis), basis, count=2)
    np.testing.assert_allclose(back.pixels, strong, atol=1e-5)


def test_equal_coefficients_are_kept_only_up_to_the_count():
    result = dip.ops.keep_coefficients(dip.Image([[4.0, 0], [0, 0]]), "walsh", 1)
    assert result.pixels.tolist() == [[1, 1], [1, 1]]


def test_the_report_shows_the_basis_images():
    report = dip.ops.transform(noise(shape=(2, 2)), "walsh").report
    assert report.arrays["basis_images"][0, 1].tolist() == [[1, -1], [1, -1]]
    sheet = report.images["basis_images"].pixels
    quarters = [MARGIN + tile * (TILE + GAP) + TILE * q // 4 for tile in (0, 1) for q in (1, 3)]
    assert (sheet[np.ix_(quarters, quarters)] // 255).tolist() == [
        [1, 1, 1, 0], [1, 1, 1, 0], [1, 1, 1, 0], [0, 0, 0, 1]
    ]  # fmt: skip
    labels = [sheet[:MARGIN, MARGIN + u * (TILE + GAP) :][:, :TILE] for u in (0, 1)]
    assert labels[0].min() < 50 and not np.array_equal(*labels)


def test_an_explanation_reaches_the_coefficient():
    plan = dip.ops.find("transform").plan(dip.Image([[5, 3], [1, 2]], 3), {"basis": "walsh"})
    assert plan.explain(0, 1).value == (5,)


def test_coefficients_of_an_impossible_size_are_refused():
    with pytest.raises(dip.Error, match="powers of two"):
        dip.ops.inverse_transform(noise(), "haar")
    with pytest.raises(dip.Error, match="cannot be larger"):
        dip.ops.inverse_transform(noise(), width=24)
