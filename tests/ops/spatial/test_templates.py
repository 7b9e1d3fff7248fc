import numpy as np
import pytest

import dipstudio as dip
from tests.pictures import noise
from tests.windows import assert_is, literal


@pytest.mark.parametrize("patch", [(2, 3, 4, 3), (1, 2, 13, 12)])
@pytest.mark.parametrize("bits", [8, 16, None])
def test_the_score_is_the_correlation_coefficient(bits, patch):
    image = noise(bits)
    x, y, width, height = patch
    wanted = image.pixels[y : y + height, x : x + width].ravel()
    expected = literal(image.pixels, lambda w: np.corrcoef(w.flat, wanted)[0, 1], (height, width))
    assert_is(dip.ops.match_template(image, patch), expected)


def test_copies_are_listed_whatever_their_contrast_and_flat_ground_scores_zero():
    pixels, mark = np.full((40, 60), 50), noise(6, (7, 8)).pixels.astype(int)
    pixels[3:10, 4:12], pixels[20:27, 30:38], pixels[30:37, 5:13] = mark, 3 * mark + 9, 99 - mark
    result = dip.ops.match_template(dip.Image(pixels, 8), (4, 3, 8, 7), threshold=1)
    assert {(m["x"], m["y"]) for m in result.report.tables["matches"]} == {(8, 6), (34, 23)}
    assert sorted(result.report.marks[0].places.tolist()) == [[4, 3, 8, 7], [30, 20, 8, 7]]
    assert result.pixels[33, 9] == pytest.approx(-1)
    assert not result.pixels[:12, 25:].any()


@pytest.mark.parametrize(("patch", "reason"), [((0, 0, 2, 2), "flat"), ((3, 0, 9, 2), "inside")])
def test_a_useless_patch_is_refused(patch, reason):
    with pytest.raises(dip.Error, match=reason):
        dip.ops.match_template(dip.Image([[1, 1, 2, 3]] * 3), patch)


def test_a_copy_of_one_level_in_contrast_is_found_at_16_bits():
    mark, pixels = noise(1, (9, 9)).pixels.astype(int), np.full((9, 30), 65000)
    pixels[:, :9], pixels[:, 20:29] = 60000 * mark, 65000 + mark
    assert dip.ops.match_template(dip.Image(pixels, 16), (0, 0, 9, 9)).pixels[4, 24] > 0.9999
