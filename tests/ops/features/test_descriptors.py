import numpy as np
import pytest
from skimage import data, feature

import dipstudio as dip
from tests.pictures import noise

ops = dip.ops


def test_harris_finds_the_corners_of_a_rectangle_and_not_its_edges():
    pixels = np.zeros((60, 80), np.uint8)
    pixels[15:45, 20:60] = 200
    found = sorted(ops.corners(dip.Image(pixels), 1).arrays["corners"].tolist())
    np.testing.assert_allclose(found, [(20, 15), (20, 44), (59, 15), (59, 44)], atol=1)
    left = np.indices(pixels.shape)[1] < 40
    assert ops.corners(dip.Image(pixels).select(left)).values["count"] == 2
    assert ops.corners(dip.Image(pixels * 0)).values["count"] == 0


@pytest.mark.parametrize("side", [2000, 300])
def test_sift_places_a_blob_at_its_center(side):
    y, x = np.indices((400, 600))
    blob = dip.Image(np.exp(-((x - 250) ** 2 + (y - 120) ** 2) / (2 * 10**2)))
    report = ops.sift(blob, search_side=side)
    np.testing.assert_allclose(report.arrays["keypoints"][0, :2], (250, 120), atol=0.2)
    assert report.tables["keypoints"]["size"][0] == pytest.approx(18, rel=0.15)
    assert report.arrays["descriptors"].shape == (report.values["count"], 128)


def test_sift_angles_run_counter_clockwise():
    photo = dip.Image(data.camera()[:257, 128:385])
    before, after = (
        ops.sift(p).tables["keypoints"]["angle"][0] for p in (photo, ops.rotate(photo, 90))
    )
    assert (after - before) % 360 == pytest.approx(90, abs=3)


def test_matches_recover_a_rotation_and_a_scale():
    photo = dip.Image(data.camera())
    values = ops.match_features(photo, ops.resize(ops.rotate(photo, 30, True), 0.7)).values
    assert values["rotation"] == pytest.approx(30, abs=0.2) and values["inliers"] > 100
    assert values["scale"] == pytest.approx(0.7, rel=0.005)
    assert ops.match_features(photo, noise()).values["rotation"] is None


def test_hog_agrees_with_scikit_image():
    # A flat frame, since scikit-image sets the gradient on the edge to 0.
    pixels = np.pad(np.tile(data.camera(), (2, 1))[:700, :300], 2)
    expected = feature.hog(pixels / 255, 9, (8, 8), (2, 2))
    np.testing.assert_allclose(
        ops.hog(dip.Image(pixels)).arrays["descriptor"].ravel(), expected, atol=1e-4
    )


def test_hog_draws_along_the_edge():
    x1, y1, x2, y2 = ops.hog(dip.Image(np.tri(32, dtype=bool)), orientations=6).marks[0].places.T
    assert np.median((y2 - y1) / (x2 - x1)) == pytest.approx(1)


def test_texture_of_a_small_matrix():
    image = dip.Image([[0, 0, 1, 1], [0, 0, 1, 1], [0, 2, 2, 2], [2, 2, 3, 3]], 2)
    report = ops.texture(image)
    counts = [[2, 2, 1, 0], [0, 2, 0, 0], [0, 0, 3, 1], [0, 0, 0, 1]]
    assert report.arrays["cooccurrence_0"].tolist() == counts
    assert report.arrays["cooccurrence_45"][2].tolist() == [0, 2, 2, 0]
    first = next(iter(report.tables["directions"]))
    assert first["contrast"] == pytest.approx(7 / 12)
    assert first["uniformity"] == pytest.approx(24 / 144)
    assert first["homogeneity"] == pytest.approx((8 + 3 / 2 + 1 / 3) / 12)
    pairs = image.pixels[:, :-1].ravel(), image.pixels[:, 1:].ravel()
    assert first["correlation"] == pytest.approx(np.corrcoef(*pairs)[0, 1])
    flat = ops.texture(image.select(image.pixels == 1)).values
    assert flat["contrast"] == 0 and flat["correlation"] is None


def test_color_descriptors_tell_a_cluster_from_a_scatter_with_the_same_histogram():
    clustered = np.full((96, 96, 3), (0, 0, 255), np.uint8)
    clustered[20:44, 30:54] = (255, 0, 0)
    scattered = np.random.default_rng(0).permutation(clustered.reshape(-1, 3)).reshape(96, 96, 3)
    images, red = (dip.Image(clustered), dip.Image(scattered)), 3 * 16
    together, apart = (ops.color_autocorrelogram(i).arrays["descriptor"][red] for i in images)
    assert (together > 0.6).all() and apart == pytest.approx(1 / 16, abs=0.015)
    together, apart = (ops.color_entropy(i).arrays["descriptor"][red] for i in images)
    assert together < 1.1 and apart > 2.5


def test_color_descriptors_follow_their_definitions_inside_a_selection():
    image = noise(2, (9, 11)).select(noise(2, (9, 11), seed=1).pixels)
    places, levels = np.argwhere(image.selection), image.pixels[image.selection]
    apart = np.abs(places[:, None] - places).max(axis=2)
    chances = ops.color_autocorrelogram(image, distances=[1, 4]).arrays["descriptor"]
    entropy = ops.color_entropy(image, rings=5).arrays["descriptor"]
    for level in range(4):
        own = levels == level
        expected = [(apart[own][:, own] == d).sum() / (apart[own] == d).sum() for d in (1, 4)]
        assert chances[level] == pytest.approx(expected)
        radii = np.linalg.norm(places[own] - places[own].mean(axis=0), axis=1)
        p = (
            np.unique(np.minimum(radii // (np.hypot(9, 11) / 10), 4), return_counts=True)[1]
            / own.sum()
        )
        assert entropy[level] == pytest.approx(-(p * np.log2(p)).sum())
