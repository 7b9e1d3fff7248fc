import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage import data

import dipstudio as dip
from dipstudio.ops.compression import streams
from dipstudio.ops.compression.coding import decode
from tests.pictures import noise, same

every_coder = pytest.mark.parametrize("coder", list(streams.CODERS))


def assert_round_trip(image, coder, predictor="none"):
    report = dip.ops.analyze_coding(image, coder, predictor)
    written = report.arrays["bytes"].tobytes()
    assert same(decode(written), image) and report.values["lossless"]
    assert report.values["average_length"] * image.pixels.size / 8 < len(written)
    assert report.values["size"] == len(written)


@every_coder
@settings(max_examples=60)
@given(st.integers(1, 16), st.sampled_from(["none", "previous"]), st.data())
def test_any_row_of_runs_comes_back(coder, bits, predictor, drawn):
    run = st.tuples(st.integers(0, 2**bits - 1), st.sampled_from([1, 1, 2, 3, 256, 257, 700]))
    levels, lengths = zip(*drawn.draw(st.lists(run, min_size=1, max_size=20)), strict=True)
    assert_round_trip(dip.Image([np.repeat(levels, lengths)], bits), coder, predictor)


@every_coder
def test_the_hard_cases_come_back(coder):
    fibonacci = [round(1.618034**n / 5**0.5) for n in range(1, 25)]
    for image in (
        dip.Image([[0]], 1),
        dip.Image(np.full((50, 50), 65535), 16),
        dip.Image([np.repeat(np.arange(24), fibonacci)], 8),  # words of up to 23 bits
        noise(16, (300, 240), color=True, alpha=True),  # fills LZW's dictionary
        noise(8, (1025, 1025)),  # more than one chunk
    ):
        assert_round_trip(image, coder)


@pytest.mark.parametrize("predictor", ["none", "previous"])
def test_entropy_coders_come_close_to_the_entropy_of_a_photograph(predictor):
    photo = dip.Image(data.camera())
    symbols = photo.pixels.ravel().astype(int)
    symbols = np.diff(symbols, prepend=0) % 256 if predictor == "previous" else symbols
    p = np.unique(symbols, return_counts=True)[1] / symbols.size
    entropy = -(p * np.log2(p)).sum()
    huffman = dip.ops.analyze_coding(photo, "huffman", predictor).values
    arithmetic = dip.ops.analyze_coding(photo, "arithmetic", predictor).values
    assert huffman["entropy"] == pytest.approx(entropy)
    assert entropy <= huffman["average_length"] < entropy + 1
    assert arithmetic["average_length"] == pytest.approx(entropy, rel=0.0001)


def test_huffman_shows_its_reductions_and_a_prefix_code():
    image = dip.Image([np.repeat([1, 2, 3, 4, 5, 6], [10, 40, 6, 10, 4, 30])], 3)
    tables = dip.ops.analyze_coding(image).tables
    assert tables["reductions"]["sum"] == pytest.approx([0.1, 0.2, 0.3, 0.6, 1])
    assert tables["reductions"]["first"].tolist() == ["5", "R1", "1", "R3", "2"]
    words = tables["code"]["code"].tolist()
    assert words == ["011", "1", "01010", "0100", "01011", "00"]


def test_arithmetic_coding_narrows_the_interval():
    intervals = dip.ops.analyze_coding(dip.Image([[1, 2, 3, 3, 4]], 3), "arithmetic").tables[
        "intervals"
    ]
    assert (intervals["low"][-1], intervals["high"][-1]) == pytest.approx((0.06752, 0.0688))


def test_lzw_and_run_lengths_give_the_textbook_codes():
    image = dip.Image([[39, 39, 126, 126]] * 4, 8)
    report = dip.ops.analyze_coding(image, "lzw")
    code = report.tables["code"]
    assert code["output"].tolist() == [39, 39, 126, 126, 256, 258, 260, 259, 257, 126]
    assert code["new_entry"][6] == "39-39-126-126" and report.values["average_length"] == 90 / 16
    runs = dip.ops.analyze_coding(dip.Image([[7] * 300 + [2]], 3), "run_length").tables["code"]
    assert [tuple(row.values()) for row in runs] == [(7, 256), (7, 44), (2, 1)]


def test_only_selected_pixels_are_coded_and_float_is_refused():
    image = dip.Image([[1, 2, 3, 4]], 3).select([[1, 1, 0, 0]])
    assert dip.ops.analyze_coding(image).values["entropy"] == 1
    with pytest.raises(dip.Error, match="whole levels"):
        dip.ops.analyze_coding(noise(None))
