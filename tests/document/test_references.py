"""A step names its own layer's past, so that a recipe uses each input's own."""

import runpy

import pytest

import dipstudio as dip
from dipstudio.cli import main
from dipstudio.document import commands
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.recipe import Recipe, recipe_from_text, recipe_text
from dipstudio.document.script import export_script
from dipstudio.document.step import Step

MEASURE = [Step("threshold", {"level": 20}), Step("measure_regions", {"other": "@source"})]


def plus(offset):
    return Step("linear", {"offset": offset})


def layer_of(*steps):
    return Layer.of("a", dip.Image([[10]])).with_steps(steps)


@pytest.mark.parametrize("level", [35, 132])
def test_a_saved_recipe_measures_each_input(level):
    recipe = recipe_from_text(recipe_text(Recipe(MEASURE)))
    run = recipe.run(dip.Image([[0, level, level]]), many=True)
    assert run.reports["measure_regions"].tables["regions"]["mean_intensity"].tolist() == [level]
    assert not run.remarks


def test_a_batch_warns_of_a_snapshot_of_the_pictures_size():
    recipe = Recipe([Step("add", {"other": dip.Image([[1, 2]])})])
    assert "other=@source" in recipe.run(dip.Image([[0, 0]]), many=True).remarks[0]
    assert not recipe.run(dip.Image([[0, 0]])).remarks


def test_a_reference_stays_with_its_step():
    layer = layer_of(plus(1), plus(20), Step("add", {"other": "@1"}))
    first, second, last = layer.steps
    assert layer.image.pixels.item() == 31 + 11
    assert layer.with_steps([second, first, last]).image.pixels.item() == 31 + 31
    assert layer.with_steps([second, last]).image.pixels.item() == 30 + 10
    with pytest.raises(dip.Error, match="must come first"):
        layer.with_steps([second, last, first])


def test_the_result_of_a_deleted_step_is_that_of_the_one_just_before():
    layer = layer_of(plus(1), plus(2), plus(4), Step("add", {"other": "@3"}))
    first, second, _, last = layer.steps
    assert layer.with_steps([first, second, last]).image.pixels.item() == 13 + 13


def test_a_recipes_source_is_what_it_is_applied_to():
    picture = Picture.of([layer_of(plus(5))])
    steps = [plus(1), Step("add", {"other": "@source"})]
    after = commands.apply_steps("", picture.active, steps, []).apply(picture)
    assert after.layer.image.pixels.item() == 16 + 15


def test_a_script_keeps_the_images_that_are_named(tmp_path):
    layer = layer_of(plus(2), plus(20), Step("average", {"others": ["@source", "@1"]}))
    assert export_script(layer, tmp_path / "a.py") is None
    process = runpy.run_path(str(tmp_path / "a.py"))["process"]
    assert process(dip.Image([[40]])).pixels.item() == (62 + 40 + 42) / 3


def test_the_command_line_takes_references(tmp_path, capfd):
    (matrix := tmp_path / "a.txt").write_text("1 2")
    main(["apply", str(matrix), "-o", "-", "-s", "linear gain=9", "-s", "subtract other=@source"])
    assert capfd.readouterr().out.split() == ["8", "16"]


def test_what_cannot_be_named_is_refused():
    with pytest.raises(dip.Error, match="only in steps"):
        dip.ops.add(dip.Image([[1]]), "@source")
    with pytest.raises(dip.Error, match=r"step 1: @1 names a step that does not come before"):
        recipe_from_text(recipe_text(Recipe([Step("add", {"other": "@1"})])))
