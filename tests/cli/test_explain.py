import pytest

import dipstudio as dip
from dipstudio.cli import main
from dipstudio.document.explain import explain
from dipstudio.document.step import Step
from dipstudio.solutions.explanations import written
from tests.ops.test_every_operation import needed
from tests.pictures import KINDS


@pytest.fixture
def run(tmp_path, capsys):
    (tmp_path / "m.txt").write_text("6 4 5\n3 3 2\n1 5 4")

    def run(*arguments):
        status = main(["explain", str(tmp_path / "m.txt"), *arguments])
        out, err = capsys.readouterr()
        return status, out + err

    return run


def test_a_convolution_is_written_out(run):
    status, text = run("-s", "convolve kernel=1 2 3; 4 3 2; 2 4 5 border=zero", "--at", "0,0")
    rows = [line.split() for line in text.splitlines()]
    assert status == 0 and ["(0)", "[6]", "4"] in rows and ["5", "4", "2"] in rows
    assert rows[-1] == ["result", "=", "43"]


def test_a_whole_image_method_shows_its_table(run):
    status, text = run("--bits", "3", "-s", "negative", "-s", "find_threshold method=otsu")
    assert status == 0 and "threshold = 3" in text and "between" in text


@pytest.mark.parametrize(("at", "cause"), [("3,0", "outside the 3 × 3"), ("1", "--at must be")])
def test_a_bad_place_is_one_line(run, at, cause):
    status, text = run("-s", "negative", "--at", at)
    assert status == 1 and cause in text and text.count("\n") == 1


@pytest.mark.parametrize("name", dip.ops.names())
def test_every_operation_can_be_written_out_and_its_latex_is_ascii(name):
    for kind in ("3-bit", "rgb"):
        step = Step(name, needed(dip.ops.find(name), kind))
        try:
            plan = step.plan(KINDS[kind]())
        except dip.Error:
            continue
        explanation = explain(step, plan, (0, 0))
        assert step.title in written(explanation) and "###" in written(explanation, "markdown")
        assert {sign for sign in written(explanation, "latex") if not sign.isascii()} == set()
