import ast
import runpy
import sys
from dataclasses import replace

import numpy as np
import pytest

import dipstudio as dip
from dipstudio.document.picture import Layer
from dipstudio.document.script import export_script
from dipstudio.document.selection import Selection
from dipstudio.document.step import Step

NOISE = np.random.default_rng(2).integers(0, 256, (20, 30, 3))
COLOR = dip.Image(NOISE)


def layer_of(image, *steps):
    layer = Layer.of("picture", image)
    for step in steps:
        step = step if isinstance(step, Step) else Step.made_for(layer.image, *step)
        layer = layer.with_steps([*layer.steps, step])
    return layer


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Export a layer's script, run it as a program on the source, and give its text."""

    def run(layer, name="steps.py", source="in.tif"):
        export_script(layer, tmp_path / name)
        dip.write(layer.results[0].image, tmp_path / source)
        monkeypatch.setattr(sys, "argv", [name, str(tmp_path / source), str(tmp_path / "out.tif")])
        runpy.run_path(str(tmp_path / name), run_name="__main__")
        found = dip.read(tmp_path / "out.tif")
        assert found.kind == layer.image.kind
        np.testing.assert_array_equal(found.pixels, layer.image.pixels)
        np.testing.assert_array_equal(found.alpha, layer.image.alpha)
        return (tmp_path / name).read_text("utf-8")

    return run


def test_a_script_is_short_and_leaves_out_defaults(run, tmp_path):
    off = replace(Step("negative"), enabled=False)
    broken = Step("grow_region", {"seeds": [[99, 99]]})
    steps = (
        ("median", {"size": 5.0, "border": "replicate"}),
        off,
        broken,
        ("erode", {"element": "square:3"}),
    )
    text = run(layer_of(COLOR, *steps))
    assert "    image = dip.ops.median(image, size=5)\n    image = dip.ops.erode(image)\n" in text
    assert len(text.splitlines()) < 22
    assert "negative" not in text
    assert not (tmp_path / "steps_data").exists()


def test_selections_other_images_and_strokes(run):
    selection = Selection.of(NOISE[..., 0] > 100, 3, -2)
    path = [(x % 30, x * 7 % 20) for x in range(60)]
    layer = layer_of(
        COLOR,
        ("gaussian", {"sigma": 1.5}, selection),
        ("average", {"others": [dip.Image(NOISE[::-1]), dip.Image(NOISE // 2)]}),
        ("brush", {"path": path, "color": [255, 0, 9.0]}, selection),
        (
            "frequency_mask",
            {"strokes": [{"points": [(0.1, 0.2)], "radius": 0.05, "passes": False}]},
        ),
        ("erase", {"path": [(1, 1), (9, 4)], "size": 3}),
    )
    assert [result.problem for result in layer.results] == [None] * 6
    text = run(layer, "it's mine.py")
    assert max(map(len, text.splitlines())) <= 100
    tree = ast.parse(text)
    used = {
        n.attr
        for n in ast.walk(tree)
        if isinstance(n, ast.Attribute) and getattr(n.value, "id", "") == "dip"
    }
    assert used <= set(dip.__all__)


@pytest.mark.parametrize("bits", [1, 3, 12, "float"])
def test_other_images_of_any_depth(run, bits):
    image, other = (dip.ops.convert_depth(dip.Image(NOISE[..., i]), bits) for i in (0, 1))
    run(layer_of(image, ("difference", {"other": other})))


def test_a_matrix_is_read_at_its_depth(run):
    run(layer_of(dip.Image([[1, 2]], 3), ("negative", {})), source="in.txt")


def test_text_stays_text(run, capsys):
    unit = "µm\"'); raise SystemExit('''\n\\{x}"
    run(layer_of(dip.Image([[0, 1, 1]], 1), ("measure_regions", {"unit": unit})))
    assert f"unit: {unit}\n" in capsys.readouterr().out


def test_levels_are_those_that_were_used_and_another_depth_stops_the_script(run, tmp_path):
    layer = layer_of(dip.ops.convert_depth(COLOR, 16), Step("threshold", {"level": 100}, bits=8))
    assert "level=25700" in run(layer)
    with pytest.raises(AssertionError, match="16-bit"):
        runpy.run_path(str(tmp_path / "steps.py"))["process"](COLOR)


def test_a_folder_that_is_there_already_is_left_alone(run, tmp_path):
    (tmp_path / "steps_data").mkdir()
    run(layer_of(COLOR, ("add", {"other": COLOR})))
    assert list((tmp_path / "steps_data").iterdir()) == []
