import cv2
import numpy as np
import pytest

import dipstudio as dip
from tests.pictures import noise, same

POSES = [(25, 0, 5), (-25, 10, -10), (5, 30, 20), (10, -30, 0), (-20, -20, 80)]


def view(pose, focal=700):
    """A board of 9 × 6 inner corners, 40 pixels apart, seen from 1000 pixels away."""
    squares = np.kron(np.indices((7, 10)).sum(axis=0) % 2 * 255, np.ones((40, 40), int))
    board = dip.Image(np.pad(squares, ((100, 100), (120, 120)), constant_values=255), 8)
    board = dip.ops.gaussian(board, 1.0)
    return dip.ops.project(board, focal, None, 330, 235, *pose, tz=1000)


def test_the_camera_at_rest_sees_the_picture_and_turns_like_rotate():
    image = noise()
    assert same(dip.ops.project(image), image)
    assert same(dip.ops.project(image, rotation_z=20), dip.ops.rotate(image, 20))


def test_a_point_lands_at_focal_length_times_x_over_z():
    dot = np.zeros((101, 101), np.uint8)
    dot[50, 90] = 255
    seen = dip.ops.project(dip.Image(dot), focal_x=240, rotation_y=60, tz=160 - 20 * 3**0.5)
    assert seen.pixels[50, 50 + 240 * 20 // 160] == 255
    arrays = seen.report.arrays
    np.testing.assert_allclose(arrays["intrinsics"] @ arrays["extrinsics"], arrays["projection"])


def test_nothing_behind_the_camera_is_seen():
    floor = dip.ops.project(dip.Image(np.full((99, 99), 9), 8), rotation_x=90, ty=2, tz=1)
    assert not floor.pixels[:49].any() and floor.pixels[60:].all()


@pytest.mark.parametrize("zoom", [1, 3])
def test_calibration_recovers_the_camera(zoom):
    first, *others = (dip.ops.resize(view(pose), zoom) for pose in POSES)
    blank = dip.Image(np.zeros(first.shape, np.uint8))
    report = dip.ops.calibrate_camera(first, [*others, blank], square=40)
    for name, value in {"focal_x": 700, "focal_y": 700, "center_x": 330, "center_y": 235}.items():
        assert report.values[name] == pytest.approx(value * zoom, rel=0.01)
    assert report.values["reprojection_error"] < 0.1 * zoom and report.values["k3"] == 0
    assert report.marks[0].places.shape == (54, 2) and "view 6" in report.notes[0]
    poses = report.tables["poses"]
    assert np.allclose(poses["tz"], 1000, rtol=0.12)


def test_calibration_says_what_is_missing():
    with pytest.raises(dip.Error, match="found in 2 of 2"):
        dip.ops.calibrate_camera(view(POSES[0]), [view(POSES[1])])
    with pytest.raises(dip.Error, match="view 2 is 23 × 19"):
        dip.ops.calibrate_camera(view(POSES[0]), [noise()])


def test_undistort_follows_the_lens_model_of_the_calibration():
    y, x = np.indices((60, 80), np.float32)
    lens = {"k1": -0.3, "k2": 0.1, "p1": 0.01, "p2": -0.02, "k3": 0.05}
    camera = np.array([[70, 0, 41], [0, 75, 28], [0, 0, 1.0]])
    expected = cv2.initUndistortRectifyMap(
        camera, np.array([*lens.values()]), None, camera, (80, 60), cv2.CV_32FC1
    )
    for ramp, places in zip((x, y), expected, strict=True):
        found = dip.ops.undistort(
            dip.Image(ramp), focal_x=70, focal_y=75, center_x=41, center_y=28, **lens
        )
        np.testing.assert_allclose(found.pixels[2:-2, 2:-2], places[2:-2, 2:-2], atol=1e-3)
