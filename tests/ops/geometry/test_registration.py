import cv2
import numpy as np
import pytest
from skimage import data

import dipstudio as dip


def test_a_shift_by_whole_pixels_is_undone_exactly():
    scene = data.camera()
    fixed, moved = scene[100:300, 150:400], scene[137:337, 91:341]
    found = dip.ops.align(dip.Image(moved), dip.Image(fixed))
    assert (found.report.values["dx"], found.report.values["dy"]) == (-59, 37)
    assert np.array_equal(found.pixels[37:, :-59], fixed[37:, :-59])


@pytest.mark.parametrize(
    ("motion", "angle", "zoom"), [("translation", 0, 1), ("rigid", 131, 1), ("affine", -17, 1.15)]
)
def test_a_known_motion_is_found_under_noise_and_other_light(motion, angle, zoom):
    scene = data.camera().astype(np.float32)
    matrix = cv2.getRotationMatrix2D((255.5, 255.5), angle, zoom)
    matrix[:, 2] += 7.3, -4.6
    moved = cv2.warpAffine(scene, matrix, (512, 512), flags=cv2.WARP_INVERSE_MAP | cv2.INTER_CUBIC)
    moved = 0.5 * moved + 40 + np.random.default_rng(0).normal(0, 5, moved.shape)
    middle = np.s_[156:356, 156:356]
    values = dip.ops.align(dip.Image(moved[middle]), dip.Image(scene[middle]), motion).report.values
    found = [values["dx"], values["dy"], values.get("rotation", 0), 10 * values.get("zoom", 1)]
    assert found == pytest.approx([7.3, -4.6, angle, 10 * zoom], abs=0.1)


def test_unrelated_pictures_are_said_to_match_poorly():
    first, second = (dip.Image(each[:128, :128]) for each in (data.grass(), data.gravel()))
    assert "poorly" in dip.ops.align(first, second).report.notes[0]
