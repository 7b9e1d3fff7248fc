import json
import os
import subprocess
import sys

import numpy as np
import pytest

import dipstudio as dip
from dipstudio.batch import Batch, Task, engines
from dipstudio.document import project
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.recipe import Recipe
from dipstudio.document.step import Step
from tests.plugins import LOCAL_RANGE, RAISE, install  # noqa: F401


def test_the_guides_example_computes_and_explains(install):
    install("local_range.py", LOCAL_RANGE)
    assert dip.ops.reload_plugins() == []
    image = dip.Image([[1, 2, 7], [1, 3, 4]], 3)
    assert dip.ops.local_range(image).pixels.tolist() == [[2, 6, 5], [2, 6, 5]]
    assert "7 − 1" in str(dip.explain(image, "local_range", at=(1, 0)))
    assert "local_range" in dip.ops.names() and "local_range" not in dip.ops.built_in()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("def f(:", "line 1: SyntaxError"),
        (RAISE + "1 / 0", "line 10: ZeroDivisionError"),
        (RAISE + "raise SystemExit", "line 10: SystemExit"),
        ("import absent_module", "No module named 'absent_module'"),
        (RAISE.replace("lift", "median"), "two operations are named median"),
        (RAISE.replace("by: Level", "by"), "needs a type for by"),
        (RAISE.replace("by: Level", "by: int"), "by needs a kind"),
        (RAISE.replace(" -> Image", ""), "needs a type for its result"),
        (RAISE.replace("= 1", "= 'x'"), "by must be a number"),
    ],
)
def test_a_broken_one_is_reported_and_skipped_whole(install, caplog, text, cause):
    median = dip.ops.find("median")
    install("broken.py", text)
    install("good.py", RAISE.replace("lift", "good"))
    (problem,) = dip.ops.reload_plugins()
    assert "broken.py is skipped" in problem and cause in problem and problem in caplog.text
    assert dip.ops.get("lift") is None and dip.ops.find("median") is median
    assert dip.ops.good([[1]]).pixels.tolist() == [[2]]


def test_a_batch_does_its_files_anew_after_an_edit(install, tmp_path):
    def run(text):
        install("lift.py", text)
        dip.ops.reload_plugins()
        batch = Batch(Task(Recipe([Step("lift")])), [tmp_path / "a.png"], tmp_path / "out")
        return batch.run().outcomes[0].kept, dip.read(tmp_path / "out" / "a.png").pixels.item()

    dip.write([[5]], tmp_path / "a.png")
    assert [run(RAISE), run(RAISE)] == [(False, 6), (True, 6)]
    assert run(RAISE.replace("+ int", "- int")) == (False, 4)


def test_a_worker_without_the_file_gets_it_from_the_batch(install, tmp_path):
    install("lift.py", RAISE)
    dip.ops.reload_plugins()
    task = Task(Recipe([Step("lift")]), "text")
    shared = task, task.plugins
    install("lift.py", RAISE.replace("+ int", "- int"))  # the worker's own, of another mind
    dip.ops.reload_plugins()
    assert engines._process(dip.__version__, shared, b"5 6", "a.txt").data.split() == [b"6", b"7"]


def test_a_recipe_cannot_name_code(install, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "lift.py").write_text(RAISE)
    for name in ("lift", "lift.lift", "lift:lift", str(tmp_path / "lift.py")):
        steps = {"dipstudio_recipe": 1, "steps": [{"operation": name}]}
        (tmp_path / "steps.json").write_text(json.dumps(steps))
        with pytest.raises(dip.Error, match="there is no operation"):
            dip.load_recipe(tmp_path / "steps.json")
    assert "lift" not in sys.modules


def test_the_command_knows_a_packages_plugin_and_the_folders(tmp_path):
    (notes := tmp_path / "extra-1.dist-info").mkdir()
    (notes / "METADATA").write_text("Name: extra\nVersion: 1\n")
    (notes / "entry_points.txt").write_text("[dipstudio.operations]\na = extra\nb = gone\n")
    (tmp_path / "extra.py").write_text(RAISE + "print('loaded')")
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins" / "mine.py").write_text(RAISE.replace("lift", "mine"))
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "dipstudio",
            "apply",
            "-",
            "-o",
            "-",
            "-s",
            "lift by=2",
            "-s",
            "mine",
        ],
        input="10 20",
        env=os.environ | {"PYTHONPATH": str(tmp_path), "DIPSTUDIO_HOME": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == ["13", "23"] and "gone is skipped" in done.stderr


def test_a_result_of_another_type_is_named(install):
    install("lift.py", RAISE.replace("Image(image.pixels + int(by), image.bits)", "image.pixels"))
    dip.ops.reload_plugins()
    with pytest.raises(dip.Error, match=r"lift must return a dip\.Image or a plan, not ndarray"):
        dip.ops.lift(np.zeros((2, 2)))


def test_a_project_opens_with_its_pixels_where_the_plugin_is_missing(install, tmp_path):
    install("lift.py", RAISE)
    dip.ops.reload_plugins()
    layer = Layer.of("a", dip.Image([[5]])).with_steps([Step("lift")])
    project.save(Picture.of([layer]), tmp_path / "a.ora")
    install("lift.py", "")
    dip.ops.reload_plugins()
    layer = project.open_file(tmp_path / "a.ora").picture.layer
    assert layer.image.pixels.item() == 6 and not layer.steps[0].is_known
