"""Questions are read in the forms in which they are printed."""

import numpy as np
import pytest

import dipstudio as dip
from dipstudio.formats.questions import image_from_question, question_blocks
from tests.exercises.exercise import text_of


def read(text, form, bits=None):
    return text_of(question_blocks(image_from_question(text, form, bits)))


@pytest.mark.parametrize(
    "text",
    [
        "4 2 0 1",
        "4, 2, 0, 1",
        "[4,2,0,1]",
        "4\n2\n0\n1",
        "Counts: 4 2 0 1",
        "Pixels of each level\n4 2 0 1",
        "0 1 2 3\n4 2 0 1",
        "Gray level\t0\t1\t2\t3\nNo. of pixels\t4\t2\t0\t1\np\t4/7\t2/7\t0\t1/7",
        "level,count\n0,4\n1,2\n2,0\n3,1",
        "r_k n_k\n0 4\n1 2\n2 0\n3 1\nTotal 7",
        "n₀ = 4, n₁ = 2, n₂ = 0, n₃ = 1",
        "h(0)=4; h(1)=2; h(2)=0; h(3)=1",
        "3: 1, 0: 4, 1: 2, 2: 0",
        r"\begin{tabular}{c|cccc} r & 0 & 1 & 2 & 3 \\ \hline n & 4 & 2 & 0 & 1 \end{tabular}",
    ],
)
def test_counts_of_levels(text):
    assert read(text, "table") == "Counts: level | count; 0 | 4; 1 | 2; 2 | 0; 3 | 1"


@pytest.mark.parametrize(
    "text",
    [
        "B 0.5\nA 0.25\nC 0.25",
        "B 0,5\nA 0,25\nC 0,25",
        "B A C\n1/2 1/4 1/4",
        "Symbol\tB\tA\tC\nProbability\t.5\t.25\t.25",
        "B 50% A 25 % C 25%",
        "P(B) = 0.5, P(A) = 0.25, P(C) = 0.25",
        "| x | p | code |\n|---|---|\n| B | 0.5 | 0 |\n| A | 0.25 | 10 |\n| C | 0.25 | 11 |",
    ],
)
def test_probabilities_of_symbols_keep_their_order(text):
    assert read(text, "table").endswith("symbol | probability; B | 0.5; A | 0.25; C | 0.25")


def test_thousands_are_one_count():
    assert read("790 1,023", "table").endswith("0 | 790; 1 | 1023")


@pytest.mark.parametrize(
    ("text", "symbols"),
    [
        ("a1 a2 a10, a2", "a1 a2 a10 a2"),
        ("a₁a₂a₂", "a1 a2 a2"),
        ("HELLO", "H E L L O"),
        ('"BILL GATES"', "B I L L ␣ G A T E S"),
        ('"to be, to"', "t o ␣ b e , ␣ t o"),
        ("red red blue", "red red blue"),
        ("39 39 126", "f: 39 39 126"),
        ("0110", "f: 0 1 1 0"),
    ],
)
def test_messages(text, symbols):
    assert read(text, "message") == symbols


@pytest.mark.parametrize(
    "text",
    ["29 104 215\n255 0 0", "(29, 104, 215), (255, 0, 0)", "#1d68d7 #FF0000",
     "R=29, G=104, B=215; R=255, G=0, B=0"],
)  # fmt: skip
def test_color_triples(text):
    assert read(text, "colors") == "Colors: (29, 104, 215) (255, 0, 0)"


@pytest.mark.parametrize(
    ("text", "form", "kind"),
    [
        ("0 1\n1 1", "matrix", "binary"),
        ("0 1\n2 3", "matrix", "gray 3-bit"),
        ("0 7\n7 8", "matrix", "gray 8-bit"),
        ("0 -1", "sequence", "gray float"),
        ("1 " * 16, "table", "gray 4-bit"),
        ("10 1\n20 2", "table", "gray 8-bit"),
    ],
)
def test_the_depth_is_proposed(text, form, kind):
    assert image_from_question(text, form).kind == kind


@pytest.mark.parametrize(
    ("text", "form", "bits", "cause"),
    [
        ("0.5 0.25", "table", None, "sum to 0.75"),
        ("a 1\nb 2\na 3", "table", None, "'a' twice"),
        ("level 0 1 2\ncount 4 5", "table", None, "3 levels, but 2 counts"),
        ("4 -2 1", "table", None, "'-2' is not a count"),
        ("4 2 x 1", "table", None, "'x' is not a count"),
        ("0 0", "table", None, "all counts are 0"),
        ("999999999 1", "table", None, "scale it down"),
        ("1 1 1 1 1", "table", 2, "takes 3"),
        ("nothing", "table", None, "no counts"),
        ("(1, 2)", "colors", None, "2 values"),
        ('""', "message", None, "empty"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(text, form, bits, cause):
    with pytest.raises(dip.Error, match=cause):
        image_from_question(text, form, bits)


def test_results_stay_exercises_but_lose_the_names():
    result = dip.ops.negative(image_from_question("b a", "message"))
    assert (result.question.form, result.question.names) == ("sequence", ())


def test_the_library_reads_and_filters_as_before(tmp_path):
    (tmp_path / "small.txt").write_text("0 7\n7 0\n")
    assert dip.read(tmp_path / "small.txt").bits == 8
    clipped = dip.ops.derivative(image_from_question("7 0"))
    np.testing.assert_array_equal(clipped.pixels, [[0, 0]])


@pytest.mark.parametrize(
    "text",
    [
        'level,count\n0,790\n1,"1,023"',
        "level;count\r\n0;790\r\n1;1 023\r\n",
        "0 790\n1 1\u202f023",
        "Number of pixels\tGray level\n790\t0\n1023\t1",
        "0,7.9E+02\n1,1.023E+03",
        "0 ７９０\n1 １０２３",
    ],
)
def test_counts_are_read_as_spreadsheets_write_them(text):
    assert np.bincount(image_from_question(text, "table").pixels.ravel()).tolist() == [790, 1023]


def test_a_row_without_its_count_is_not_passed_over():
    with pytest.raises(dip.Error, match="'red n/a' has no count"):
        image_from_question("red,n/a\ngreen,3\nblue,1", "table")
