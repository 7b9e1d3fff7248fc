"""The saved samples of format 2, which are never to be written again."""

from dataclasses import replace
from pathlib import Path

import numpy as np

import dipstudio as dip
from dipstudio.document import commands, project
from dipstudio.document.composite import flattened

HERE = Path(__file__).parent
RAMP = np.arange(12).reshape(3, 4) * 10
# Inverted wholly at (1, 0) and by a fifth at (2, 0), and then the source added.
STEPPED = [[0, 255, 83, 60], [80, 100, 120, 140], [160, 180, 200, 220]]


def test_the_project_opens_whole_and_its_turn_is_one_step():
    opened = project.open_file(HERE / "project-format-2.ora")
    picture, expected = opened.picture, np.array(STEPPED)
    expected[2, 1] = 200  # the half of the sticker that its mask shows
    assert opened.is_project and np.array_equal(flattened(picture).pixels, np.rot90(expected))
    assert picture.layers[0].image.spacing == dip.Spacing(2, 0.5, "µm")

    def untick(steps):
        return [replace(steps[0], enabled=False)]

    back = commands.change_steps("", picture.layers[1].id, untick).apply(picture)
    assert np.array_equal(flattened(back).pixels, expected)
    planes = back.layers[2].result.planes.stack.pixels
    assert np.array_equal(planes.reshape(2, 12), [np.arange(24, 36), np.arange(136, 148)])


def test_the_recipe_runs_on_its_own_input():
    image = dip.Image(RAMP, 8, spacing=dip.Spacing(3, 1, "mm"))
    run = dip.load_recipe(HERE / "recipe-format-2.json").run(image)
    assert run.image.pixels.tolist() == STEPPED
    assert run.reports["measure_regions"].values["total_area"] == 11 * 3
