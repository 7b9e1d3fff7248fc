"""The working is true: it is held against slow formulas, other libraries, and itself."""

import itertools
import re
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal
from skimage import data, filters

import dipstudio as dip
from dipstudio.core.explanation import Grid, Listing, Pictures
from dipstudio.formats.questions import image_from_question
from tests.exercises.exercise import planned, text_of

few = settings(max_examples=25)
counts = st.lists(st.integers(1, 9), min_size=2, max_size=7)


def table_of(weights):
    return image_from_question(" ".join(f"s{k}={n}" for k, n in enumerate(weights)), "table")


def drawn(seed, shape, top=8):
    return np.random.default_rng(seed).integers(0, top, shape)


def block(blocks, title):
    titled = (each for each in blocks if isinstance(each, Grid | Listing))
    return next(each for each in titled if each.title.startswith(title))


@few
@given(counts, st.sampled_from(["below", "above"]), st.sampled_from([0, 1]))
def test_huffman_words_follow_from_the_columns_that_are_shown(weights, ties, digit):
    report = dip.ops.huffman_code(table_of(weights), ties=ties, upper_digit=digit)
    _, *columns = block(report.working, "Source reductions").table.columns.values()
    cells = [
        [re.fullmatch(r"(.+?)(\*?) \((\d+)\)", c).groups() for c in col if c] for col in columns
    ]
    for column, following in itertools.pairwise(cells):
        assert [Fraction(p) for p, _, _ in column] == sorted(Fraction(c[0]) for c in column)[::-1]
        ((total, _, word),) = (cell for cell in following if cell[1])
        assert Fraction(total) == Fraction(column[-2][0]) + Fraction(column[-1][0])
        assert [cell[2] for cell in column[-2:]] == [f"{word}{digit}", f"{word}{1 - digit}"]
    assert sorted(word for _, _, word in cells[0]) == sorted(report.tables["code"]["code"])
    lengths = itertools.combinations_with_replacement(range(1, 7), len(weights))
    possible = (each for each in lengths if sum(2.0**-n for n in each) <= 1)
    assert report.values["total_bits"] == min(np.dot(sorted(weights)[::-1], n) for n in possible)


@few
@given(counts, st.data())
def test_messages_come_back_from_their_codes(weights, draws):
    table, symbols = table_of(weights), st.sampled_from([f"s{k}" for k in range(len(weights))])
    message = " ".join(draws.draw(st.lists(symbols, min_size=1, max_size=40)))
    bits = dip.ops.huffman_code(table, message).values["encoded"]
    assert dip.ops.huffman_code(table, decode=bits).values["decoded"] == message
    coded = dip.ops.arithmetic_code(table, message).values
    for word in (coded["code_word"], coded["binary"]):
        back = dip.ops.arithmetic_code(table, decode=word, length=len(message.split()))
        assert back.values["decoded"] == message


@pytest.mark.parametrize(
    ("name", "values", "cause"),
    [
        ("huffman_code", {"message": "s0 x"}, "'x' is none of the symbols s0, s1"),
        ("huffman_code", {"decode": "012"}, "only 0 and 1"),
        ("huffman_code", {"words": "0 01"}, "no prefix code"),
        ("arithmetic_code", {"decode": "0.3"}, "give the length"),
        ("arithmetic_code", {"decode": "1.5"}, "below 1"),
        ("arithmetic_code", {"probabilities": "0.5 0.4"}, "sum to 0.9"),
    ],
)
def test_a_bad_code_or_message_is_refused_with_its_cause(name, values, cause):
    with pytest.raises(dip.Error, match=cause):
        getattr(dip.ops, name)(table_of([1, 2]), **values)


@pytest.mark.parametrize("extent", ["full", "valid"])
@pytest.mark.parametrize(("border", "rule"), [("zero", "fill"), ("mirror", "symm"), ("wrap",) * 2])
def test_the_extents_are_those_of_scipy(extent, border, rule):
    pixels, kernel = drawn(0, (5, 6)), drawn(1, (2, 3)) - 3
    options = {"kernel": kernel, "border": border, "extent": extent}
    for name, theirs in (("convolve", signal.convolve2d), ("correlate", signal.correlate2d)):
        expected, operation = theirs(pixels, kernel, extent, rule), getattr(dip.ops, name)
        found = operation(dip.Image(pixels, 3), output="signed", **options)
        np.testing.assert_array_equal(found.pixels, expected)
        scaled = operation(dip.Image(pixels, 3), output="scale", **options)
        assert (scaled.pixels.min(), scaled.pixels.max()) == (0, 7)


@pytest.mark.parametrize("shape", [(1, 8), (3, 5), (4, 4), (40, 30)])
def test_the_dft_is_numpys(shape):
    pixels = drawn(2, shape)
    signs = (-1) ** np.indices(shape).sum(axis=0)
    for options, expected in (
        ({}, np.fft.fft2(pixels)),
        ({"inverse": True}, np.fft.ifft2(pixels)),
        ({"divisor": "forward"}, np.fft.fft2(pixels, norm="forward")),
        ({"divisor": "both", "centered": True}, np.fft.fft2(pixels * signs, norm="ortho")),
    ):
        arrays = dip.ops.dft(dip.Image(pixels, 3), **options).arrays
        found = arrays["real"] + 1j * arrays["imaginary"]
        np.testing.assert_allclose(found, expected[:16, :16], atol=1e-9)


@pytest.mark.parametrize("padding", ["zero", "mirror", "replicate", "none"])
@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("highpass", {"shape": "ideal", "cutoff": 0.2}),
        ("homomorphic", {"cutoff": 0.1}),
        ("notch", {"spots": [(0.2, 0.1)], "radius": 0.1, "mode": "pass"}),
    ],
)
def test_the_spatial_kernel_gives_the_filtered_pixel(name, values, padding):
    image = dip.Image(drawn(3, (7, 10), 256), 8)
    plan = dip.ops.find(name).plan(image, values | {"padding": padding, "output": "signed"})
    for x, y in ((0, 0), (9, 3), (4, 6)):
        lines = text_of(plan.explain(x, y).blocks).splitlines()
        worked = float(lines[-1].rpartition("= ")[2].replace("−", "-"))
        assert worked == pytest.approx(plan.render().pixels[y, x], abs=0.005)


def test_the_steps_of_a_frequency_filter_end_in_its_result():
    image = dip.Image(data.camera()[::4, ::4])
    plan = dip.ops.find("lowpass").plan(image, {"padding": "zero"})
    (steps,) = plan.explain_whole()
    assert isinstance(steps, Pictures) and len(steps.images) == 7
    last = dip.ops.resize([*steps.images.values()][-1], width=128, interpolation="nearest")
    assert np.corrcoef(last.pixels.ravel(), plan.render().pixels.ravel())[0, 1] > 0.99


@few
@given(st.integers(0, 999), st.sampled_from([4, 8]))
def test_the_equivalences_turn_provisional_labels_into_the_final_ones(seed, connectivity):
    mask = drawn(seed, (6, 7), 2)
    plan = planned(dip.Image(mask, 1), "label", connectivity=connectivity)
    blocks = plan.explain_whole()
    labels = block(blocks, "Provisional").cells.copy()
    pairs = [tuple(map(int, pair)) for pair in re.findall(r"(\d+) ∼ (\d+)", text_of(blocks))]
    least = np.arange(labels.max() + 1)
    for first, second in pairs * len(pairs):
        least[[first, second]] = least[[first, second]].min()
    ranks = np.searchsorted(np.unique([0, *least]), least)
    np.testing.assert_array_equal(ranks[labels], plan.render().pixels)


@few
@given(st.integers(0, 999), st.sampled_from(["range", "variance"]))
def test_the_merges_that_are_shown_make_the_regions(seed, criterion):
    plan = planned(
        dip.Image(drawn(seed, (5, 6), 5), 3), "split_and_merge", criterion=criterion, tolerance=1
    )
    blocks, labels = plan.explain_whole(), plan.render().pixels
    names = block(blocks, "The blocks").cells
    for region in block(blocks, "The regions").table:
        members = np.isin(names, region["blocks"].split(" ∪ "))
        np.testing.assert_array_equal(members, labels == region["label"])
        assert "≤" in region["test"]
    for test in block(blocks, "Each block's test").table:
        assert (">" in test["test"]) == (test["verdict"] == "split")


@few
@given(st.integers(0, 999), st.sampled_from(["seed", "mean", "neighbor"]), st.sampled_from([4, 8]))
def test_each_round_of_growth_gives_the_reason_for_its_verdicts(seed, reference, connectivity):
    options = {"tolerance": 2, "reference": reference, "connectivity": connectivity}
    plan = planned(dip.Image(drawn(seed, (5, 6)), 3), "grow_region", seeds=[(2, 2)], **options)
    rows = [tuple(row.values()) for row in block(plan.explain_whole(), "The region's").table]
    for _, _, line, verdict in rows:
        assert (float(line.rpartition("= ")[2]) <= 2) == (verdict == "joins")
    assert sum(row[-1] == "joins" for row in rows) + 1 == plan.render().pixels.sum()


def test_hysteresis_is_that_of_scikit_image():
    pixels = drawn(4, (20, 20), 100)
    found = dip.ops.link_edges(dip.Image(pixels, 8), 50.5, 95.5, connectivity=4)
    np.testing.assert_array_equal(
        found.pixels, filters.apply_hysteresis_threshold(pixels, 50.5, 95.5)
    )


@pytest.mark.parametrize(
    ("measured", "angle", "kept"),
    [
        ("right_to_down", 45, 0),
        ("right_to_up", 45, 5),
        ("down_to_right", 0, 0),
        ("right_to_up", 180, 5),
    ],
)
def test_suppression_looks_along_the_angle_as_it_is_measured(measured, angle, kept):
    sizes = dip.Image([[9, 9, 1], [1, 5, 1], [1, 1, 1]], 4)
    assert dip.ops.suppress_nonmaxima(sizes, angle=angle, measured=measured).pixels[1, 1] == kept


def test_right_handed_rotations_are_the_textbooks_and_the_window_starts_with_them():
    image, (cos, sin) = dip.Image([[1]]), (3**0.5 / 2, 0.5)
    textbook = {
        "rotation_x": [[1, 0, 0], [0, cos, -sin], [0, sin, cos]],
        "rotation_y": [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]],
        "rotation_z": [[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]],
    }
    start = dip.ops.find("project").starting_values()
    for axis, matrix in textbook.items():
        for values, expected in ((start, matrix), ({}, np.transpose(matrix))):
            pose = dip.ops.project(image, **values, **{axis: 30}).report.arrays["extrinsics"]
            np.testing.assert_allclose(pose[:, :3], expected, atol=1e-12)


def test_labelling_nothing_has_no_steps_and_one_object_has_one():
    assert planned(dip.Image([[0, 0]], 1), "label").replay is None
    replay = planned(dip.Image([[0, 1]], 1), "label").replay()
    assert [replay.frame(n).pixels.tolist() for n in range(replay.count)] == [[[0, 0]], [[0, 1]]]


def test_an_equalized_picture_reads_as_flat():
    for pixels in (data.moon(), data.camera(), data.page()):
        assert dip.ops.histogram(dip.ops.equalize(dip.Image(pixels))).values["shape"] == "flat"


def test_a_photograph_gets_no_matrices_as_its_working():
    photo = dip.Image(data.camera()[:64, :64] + drawn(5, (64, 64), 40).astype(np.uint8))
    for name in ("convolve", "opening", "label", "gamma", "gradient", "link_edges"):
        blocks = planned(photo, name).explain_whole()
        assert not any(isinstance(each, Grid | Listing) for each in blocks), name
