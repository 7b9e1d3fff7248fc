import json

import numpy as np
import pytest
from scipy.stats import multivariate_normal
from skimage import data

import dipstudio as dip
from dipstudio.ops.classification.classifiers import Classifier, Samples, held_out
from dipstudio.ops.classification.pixels import STROKES
from dipstudio.ops.classification.regions import CLICKS
from tests.pictures import kinds_of_object

every_classifier = pytest.mark.parametrize(
    "method", ["minimum_distance", "bayes", "nearest_neighbors"]
)


def strokes(*paths):
    return [{"examples": [{"path": path, "size": 9}]} for path in paths]


def clouds(count):
    rng = np.random.default_rng(0)
    classes = np.repeat([1, 2, 4], count)
    values = rng.normal(size=(3 * count, 2)) * classes[:, None] + classes[:, None] * (1, -2)
    return Samples(["a", "b"], values * (1, 50), classes, np.zeros(2), np.zeros(2))


@every_classifier
def test_each_classifier_follows_its_formula(method):
    samples = clouds(40)
    classifier = Classifier(samples, method, 5)
    known = samples.values[:, classifier.columns] / classifier.spreads
    items = np.random.default_rng(1).normal(known.mean(axis=0), 3, (300, 2))
    groups = [known[samples.classes == number] for number in (1, 2, 4)]
    found = classifier.classify((items * classifier.spreads).T)
    for item, number in zip(items, found, strict=True):
        if method == "nearest_neighbors":
            nearest = samples.classes[np.argsort(np.linalg.norm(known - item, axis=1))[:5]]
            assert np.sum(nearest == number) == np.bincount(nearest).max()
        elif method == "minimum_distance":
            away = [np.linalg.norm(item - group.mean(axis=0)) for group in groups]
            assert number == (1, 2, 4)[np.argmin(away)]
    if method == "bayes":  # a class's covariance is drawn toward a round one by three samples
        covariances = [(40 * np.cov(g.T, bias=True) + 3 * np.eye(2)) / 43 for g in groups]
        odds = [
            multivariate_normal(g.mean(0), c).logpdf(items)
            for g, c in zip(groups, covariances, strict=True)
        ]
        assert np.array_equal(found, np.array([1, 2, 4])[np.argmax(odds, axis=0)])


def test_held_out_samples_are_not_learned_by_heart():
    samples = clouds(40)._replace(values=np.random.default_rng(2).normal(size=(120, 2)))
    assert np.mean(held_out(samples, "nearest_neighbors", 1, 5) == samples.classes) < 0.5


def fabrics(seed):
    """Smooth, grainy and striped bands of one mean gray."""
    rng, x = np.random.default_rng(seed), np.arange(240)
    grain, stripes = rng.normal(0, 25, (90, 240)), 35 * np.sin(x + seed)
    levels = 120 + rng.normal(0, 2, (90, 240)) + np.choose(x // 80, [0, grain, stripes])
    return levels.clip(0, 255).astype(np.uint8), np.tile(x // 80 + 1, (90, 1))


@every_classifier
def test_textures_are_learned_on_one_picture_and_found_on_another(method):
    first, truth = fabrics(0)
    painted = STROKES.parse(strokes(*([(x, 10), (x + 20, 80)] for x in (30, 110, 190))))
    classes = json.dumps(STROKES.learned(painted, dip.Image(first), {}))
    mirrored = dip.ops.convert_depth(dip.Image(fabrics(1)[0][:, ::-1]), 16)
    found = dip.ops.classify_pixels(mirrored, classes, method)
    assert np.mean(found.pixels == truth[:, ::-1]) > 0.92
    assert found.report.values["held_out_accuracy"] > 0.9 and not found.report.notes


def test_colors_keep_a_sharp_border_and_a_gray_picture_is_refused():
    mask = data.horse()[::4, ::4]
    colors = np.where(mask[..., None], (60, 160, 90), (180, 99, 90))
    image = dip.Image((colors + np.random.default_rng(0).normal(0, 4, colors.shape)).astype("u1"))
    classes = STROKES.parse(strokes([(6, 70), (6, 76)], [(30, 32), (55, 32)]))
    classes = STROKES.learned(classes, image, {})
    assert np.mean(dip.ops.classify_pixels(image, classes, keep=1).pixels == mask) > 0.995
    with pytest.raises(dip.Error, match="learned by color"):
        dip.ops.classify_pixels(dip.ops.to_gray(image), classes)


@every_classifier
def test_objects_are_sorted_by_shape_and_brightness_on_another_picture(method):
    (image, places), (second, new_places) = kinds_of_object(0), kinds_of_object(1)
    arguments = {"other": image, "connectivity": 8, "calibrated": False}
    classes = CLICKS.parse({name: points[:3] for name, points in places.items()})
    classes = CLICKS.learned(classes, dip.ops.threshold(image, 20), arguments)
    found = dip.ops.classify_regions(dip.ops.threshold(second, 20), classes, second, method)
    for number, (name, points) in enumerate(new_places.items(), 1):
        assert {found.pixels[y, x] for x, y in points} == {number}
        assert found.report.values[f"count_{name}"] == len(points)
    with pytest.raises(dip.Error, match="brightness, which these objects lack"):
        dip.ops.classify_regions(dip.ops.threshold(second, 20), classes)


@pytest.mark.parametrize(
    ("classes", "cause"),
    [
        ("1,1", "at least two classes"),
        ("1,1 | 99,99", "lies outside"),
        ('[{"name": 3}]', "must have a name"),
        ('[{"name": "a"}, {"name": "a"}]', "different names"),
        ('[{"examples": [{"path": [1, 1], "features": {"a": ["x"]}}]}]', "finite numbers"),
        ("[[", "up to 12 classes"),
    ],
)
def test_bad_examples_are_refused_with_their_cause(classes, cause):
    with pytest.raises(dip.Error, match=cause):
        dip.ops.classify_pixels(dip.Image(np.eye(9)), classes)
