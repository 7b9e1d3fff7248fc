import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage
from scipy.sparse.csgraph import connected_components
from skimage import data

import dipstudio as dip
from tests.pictures import noise, same

seeds = st.integers(0, 9999)
connectivities = st.sampled_from([4, 8])


def neighborhood(connectivity):
    return ndimage.generate_binary_structure(2, connectivity // 4)


def disks(*circles, shape=(120, 160)):
    y, x = np.indices(shape)
    return dip.Image(np.any([np.hypot(x - u, y - v) <= r for u, v, r in circles], axis=0))


@given(seeds, connectivities, st.booleans(), st.sampled_from([8, 16, None]))
def test_growth_is_the_component_of_the_pixels_like_the_seed(seed, connectivity, color, bits):
    image = noise(bits, color=color, seed=seed)
    pixels = np.atleast_3d(image.pixels).astype(float)
    distances = np.linalg.norm(pixels - pixels[4, 9], axis=2)
    tolerance = np.median(distances) + 0.001
    numbers, _ = ndimage.label(distances <= tolerance, neighborhood(connectivity))
    result = dip.ops.grow_region(image, [(9, 4)], tolerance, connectivity)
    assert np.array_equal(result.pixels, numbers == numbers[4, 9])


@given(seeds, connectivities)
def test_growth_by_neighbor_follows_every_gentle_step(seed, connectivity):
    image = noise(3, (8, 9), seed=seed)
    y, x, level = (a.ravel() - a.reshape(-1, 1) for a in (*np.indices((8, 9)), image.pixels * 1.0))
    steps = (x * x + y * y <= connectivity // 4) & (np.abs(level) <= 1)
    _, numbers = connected_components(steps)
    result = dip.ops.grow_region(image, [(0, 0)], 1, connectivity, "neighbor")
    assert np.array_equal(result.pixels.ravel(), numbers == numbers[0])


def test_the_three_references_go_differently_far_up_a_ramp():
    ramp = dip.Image([np.arange(10)])
    areas = [
        dip.ops.grow_region(ramp, [(0, 0)], 2, reference=reference).report.values["area"]
        for reference in ("seed", "mean", "neighbor")
    ]
    assert areas == [3, 4, 10]


@given(seeds)
def test_growth_by_mean_ends_when_no_neighbor_is_near_the_mean(seed):
    image = noise(3, seed=seed)
    region = dip.ops.grow_region(image, [(5, 5)], 2, 4, "mean").pixels == 1
    around = ndimage.binary_dilation(region) & ~region
    assert (np.abs(image.pixels[around] - image.pixels[region].mean()) > 2).all()


def test_each_seed_can_have_its_label_and_the_first_wins():
    image = dip.Image([[0, 1, 2, 3, 9]])
    result = dip.ops.grow_region(image, [(3, 0), (0, 0)], 2, labels=True)
    assert result.is_labels and result.pixels.tolist() == [[2, 1, 1, 1, 0]]


@pytest.mark.parametrize("reference", ["seed", "mean", "neighbor"])
def test_growth_stops_at_nan_and_at_the_edge_of_the_selection(reference):
    image = dip.Image([[1, np.nan, 1, 1, 1, 1]]).select([[1, 1, 1, 1, 0, 1]])
    result = dip.ops.grow_region(image, [(2, 0), (1, 0)], 5, reference=reference, labels=True)
    assert result.pixels.tolist() == [[0, 0, 1, 1, 0, 0]]


def test_a_seed_outside_the_image_is_refused():
    with pytest.raises(dip.Error, match=r"seed \(−1, 0\) lies outside"):
        dip.ops.grow_region(noise(), [(-1, 0)])


@pytest.mark.parametrize(
    ("name", "values", "first"),
    [("grow_region", {"seeds": [(0, 0)]}, [1, 0, 0, 0, 0]), ("label", {}, [0, 0, 0, 0, 0])],
)
def test_a_replay_runs_from_the_start_to_the_result(name, values, first):
    plan = dip.ops.find(name).plan(dip.Image([[1, 1, 1, 0, 1]], 1), values)
    replay = plan.replay()
    assert replay.frame(0).pixels.tolist() == [first]
    assert same(replay.frame(replay.count - 1), plan.render())
    assert not same(replay.frame(replay.count - 2), plan.render())


@pytest.mark.parametrize("connectivity", [4, 8])
def test_labels_come_in_raster_order_past_65535(connectivity):
    mask = np.random.default_rng(0).random((1100, 1201)) < 0.2
    expected, count = ndimage.label(mask, neighborhood(connectivity))
    result = dip.ops.label(dip.Image(mask), connectivity)
    assert result.report.values["count"] == count > 65535
    assert np.array_equal(result.pixels, expected)


@given(seeds, st.sampled_from([("range", np.ptp, 3), ("variance", np.std, 1.234)]))
def test_regions_are_uniform_and_no_two_neighbors_could_merge(seed, rule):
    criterion, spread, tolerance = rule
    image = noise(3, (9, 13), seed=seed)
    numbers = dip.ops.split_and_merge(image, criterion, tolerance).pixels
    assert list(dict.fromkeys(numbers.flat)) == list(range(1, numbers.max() + 1))
    for own in range(1, numbers.max() + 1):
        region = numbers == own
        assert spread(image.pixels[region]) <= tolerance and ndimage.label(region)[1] == 1
        for other in set(numbers[ndimage.binary_dilation(region) & ~region]):
            assert spread(image.pixels[region | (numbers == other)]) > tolerance


def test_the_quadtree_is_marked_as_boxes():
    image = dip.Image([[0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 7], [0, 0, 7, 7]], 3)
    result = dip.ops.split_and_merge(image, "range", 0)
    (marks,) = result.report.marks
    quarters = [[0, 0, 2, 2], [2, 0, 2, 2], [0, 2, 2, 2]]
    pixels = [[x, y, 1, 1] for y in (2, 3) for x in (2, 3)]
    assert marks.shape == "boxes" and marks.places.tolist() == quarters + pixels
    assert np.array_equal(result.pixels, 1 + image.pixels // 7)
    assert same(dip.ops.split_and_merge(image, "range", 0, paint="means"), image)


@pytest.mark.parametrize("size", [1, 5])
def test_the_watershed_parts_touching_disks_at_their_neck(size):
    circles = np.array([(40, 40, 20), (72, 40, 20), (100, 90, 22), (127, 90, 9), (10, 100, 1)])
    image = disks(*circles * size, shape=(120 * size, 160 * size))
    numbers = dip.ops.watershed(image).pixels
    assert np.array_equal(numbers > 0, image.pixels) and numbers.max() == 5
    assert len({numbers[y, x] for x, y, _ in circles * size}) == 5
    assert set(numbers[: 62 * size, : 55 * size].flat) == {0, 1}
    assert set(numbers[: 62 * size, 57 * size + 1 :].flat) == {0, 2}


@pytest.mark.parametrize("angle", [0, 20, 45, 77])
def test_the_watershed_leaves_long_objects_whole(angle):
    y, x = np.indices((150, 150)) - 75
    turned = (x + 1j * y) * np.exp(1j * np.radians(angle))
    ellipse = np.hypot(turned.real / 60, turned.imag / 15) <= 1
    bar = (np.abs(turned.real) < 60) & (np.abs(turned.imag) < 4)
    assert dip.ops.watershed(dip.Image(np.hstack([ellipse, bar]))).pixels.max() == 2


def test_markers_number_the_basins_and_lines_part_them():
    image = disks((40, 40, 20), (72, 40, 20), (120, 90, 9))
    numbers = dip.ops.watershed(image, [(72, 40), (40, 40)], lines=True).pixels
    assert (numbers[40, 72], numbers[40, 40], numbers[90, 120]) == (1, 2, 0)
    assert ndimage.label(numbers, np.ones((3, 3)))[1] == 2


def test_a_shallow_basin_joins_the_one_it_spills_into():
    image = dip.Image([[0, 50, 100, 60, 55, 62, 40, 10, 90, 20]])
    flooded = dip.ops.watershed(image, relief="intensity", depth=0.1).pixels[0]
    assert flooded[[0, 4, 7, 9]].tolist() == [1, 2, 2, 3]
    flooded = dip.ops.watershed(image, relief="intensity", depth=0.05).pixels[0]
    assert flooded[[0, 4, 7, 9]].tolist() == [1, 2, 3, 4]


def test_on_a_gray_image_the_basins_meet_at_the_edge():
    disk = disks((80, 60, 30)).pixels
    image = dip.Image(60 + 100 * disk + noise(4, disk.shape).pixels)
    for markers in (None, [(0, 0), (80, 60)]):
        numbers = dip.ops.watershed(image, markers).pixels
        assert numbers.max() == 2 and np.mean((numbers == numbers[60, 80]) != disk) < 0.01


@pytest.mark.parametrize("bits", [8, None])
def test_k_means_finds_three_colors_and_numbers_them_by_brightness(bits):
    classes = np.random.default_rng(1).integers(0, 3, (30, 40))
    colors = np.array([(10, 20, 90), (200, 30, 30), (90, 220, 200)])
    pixels = colors[classes] + noise(4, (30, 40), color=True).pixels
    image = dip.Image(pixels if bits else pixels * 1.0, bits)
    assert np.array_equal(dip.ops.segment_kmeans(image, 3).pixels, classes + 1)
    means = dip.ops.segment_kmeans(image, 3, paint="means").pixels
    np.testing.assert_allclose(means, colors[classes] + 7.5, atol=1.5)


@pytest.mark.parametrize("first_steps", [("canny", "closing"), ("correct_shading", "threshold")])
def test_the_24_coins_are_counted_with_defaults_alone(first_steps):
    image = dip.Image(data.coins())
    for name in (*first_steps, "fill_holes", "remove_small"):
        image = getattr(dip.ops, name)(image)
    report = dip.ops.measure_regions(image)
    assert report.values["count"] == 24
    coins = report.tables["regions"]
    assert ((coins["area"] > 1000) & (coins["area"] < 3300) & (coins["circularity"] > 0.6)).all()


def test_a_region_is_followed_far_from_its_seed_and_back():
    track = np.zeros((9, 2000), bool)
    track[[1, 5], 3:1900] = track[1:5, 1899] = True
    pixels = track.copy()
    pixels[7] = True
    assert np.array_equal(dip.ops.grow_region(dip.Image(pixels), [(3, 1)], 0).pixels, track)
