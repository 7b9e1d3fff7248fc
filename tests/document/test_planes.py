"""Steps on a stack."""

import runpy
from dataclasses import replace

import numpy as np
import pytest

import dipstudio as dip
from dipstudio.core.stack import Position
from dipstudio.document import project
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.recipe import Recipe, recipe_from_text, recipe_text
from dipstudio.document.script import export_script
from dipstudio.document.step import Step


def cells(brightness=100):
    """Two slices of two channels: a nucleus in each slice, and a stain that rises to the right."""
    values = np.zeros((2, 2, 4, 8), np.uint16)
    values[0, 0, 1:3, 1:3] = values[1, 0, 1:3, 4:7] = 900
    values[1, 1] = brightness * np.arange(8)
    return dip.Stack(values, "zc", spacing=dip.Spacing(0.5, 0.5, "µm"))


JOB = [
    Step("project_stack"),
    Step("threshold", {"level": 500}, channel=0),
    Step("measure_regions", {"other": "@2:c2", "calibrated": True}, channel=0),
]


def test_only_the_plane_in_view_is_read_and_computed():
    read, whole = [], cells()
    stack = dip.Stack.lazy(whole.axes, lambda at: read.append(at) or whole.plane(*at))
    layer = Layer.of_stack("a", stack).with_steps([Step("negative")])
    assert read == [(0, 0, 0)]
    assert layer.at(Position(z=1, c=1)).image.pixels[0, 2] == 65535 - 200
    assert read == [(0, 0, 0), (0, 1, 1)]


def test_looking_at_another_plane_changes_no_content():
    picture = Picture.of([Layer.of_stack("a", cells()).with_steps([Step("flip")])])
    assert picture.with_layer(picture.layer.at(Position(z=1))).has_content_of(picture)


@pytest.mark.parametrize("brightness", [100, 7])
def test_a_recipe_measures_one_channel_under_another(brightness):
    run = recipe_from_text(recipe_text(Recipe(JOB))).run_on_planes(cells(brightness))
    table = run.reports["measure_regions"].tables["regions"]
    assert table["area"].tolist() == [1, 1.5] and table["channel_number"].tolist() == [1, 1]
    assert table["mean_intensity"].tolist() == [1.5 * brightness, 5 * brightness]
    assert [plane.bits for plane in run.image] == [1, 16]


def test_a_table_has_the_rows_of_every_plane():
    steps = [Step("measure_regions", channel=0)]
    report = Recipe(steps).run_on_planes(cells()).reports["measure_regions"]
    library = dip.ops.measure_regions(cells().at(c=0))
    for tables in (report.tables, library.tables):
        assert tables["regions"]["area"].tolist() == [4, 6]
        assert tables["regions"]["slice_number"].tolist() == [1, 2]
        assert tables["planes"]["count"].tolist() == [1, 1]


def test_a_step_on_one_channel_reports_nothing_of_the_other():
    steps = [Step("threshold", channel=1), Step("threshold", channel=0)]
    planes = Layer.of_stack("a", cells()).with_steps(steps).result.planes
    assert planes.reporting == [Position(z=0), Position(z=1)]
    assert planes.report().tables["planes"]["channel_number"].tolist() == [1, 1]


def test_a_step_on_a_channel_that_is_not_in_view_still_says_what_is_wrong():
    result = Layer.of_stack("a", cells()).result
    with pytest.raises(dip.Error, match="must act on all channels"):
        result.then(Step("resize", channel=1))
    with pytest.raises(dip.Error, match="no channel 3"):
        result.then(Step("negative", channel=2))


def test_a_plane_on_which_a_step_fails_is_not_passed_on_in_silence():
    stack = dip.Stack([dip.Image(np.zeros((2, 2, 3)), 8), dip.Image(np.zeros((2, 2)), 8)])
    run = Recipe([Step("adjust_color")]).run_on_planes(stack)
    with pytest.raises(dip.Error, match=r"plane 2: .*needs a color image"):
        list(run.image)


def test_a_project_keeps_the_stack_and_its_steps(tmp_path):
    layer = Layer.of_stack("a", cells()).with_steps(JOB).at(Position(c=1))
    project.save(Picture.of([layer]), tmp_path / "a.ora")
    opened = project.open_file(tmp_path / "a.ora").picture.layer
    assert opened.result.axes == layer.result.axes and opened.result.position.c == 1
    assert opened.at(Position()).image.pixels.sum() == 10
    unprojected = opened.with_steps([replace(opened.steps[0], enabled=False)])
    assert (unprojected.result.planes.stack.pixels == cells().pixels).all()


def test_a_script_does_the_same(tmp_path, capsys):
    export_script(Layer.of_stack("a", cells()).with_steps(JOB), tmp_path / "a.py")
    made = runpy.run_path(str(tmp_path / "a.py"))["process"](cells(7))
    assert made.plane(c=0).pixels.sum() == 10 and made.plane(c=1).pixels[0, 3] == 21
    assert "'mean_intensity': 35.0" in capsys.readouterr().out
