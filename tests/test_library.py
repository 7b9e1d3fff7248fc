"""DIP Studio among NumPy, Pillow, notebooks and editors."""

import ast
import io
import json
import pydoc
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import PIL.Image
import pytest

import dipstudio as dip
from dipstudio.cli.selftest.operations import required_values
from dipstudio.core import parameters as kinds
from dipstudio.core.operation import Takes
from dipstudio.ops import _catalogue
from tests.pictures import same

ROOT = Path(__file__).parents[1]
COLORS = np.array([[(200, 30, 40), (70, 90, 200)]], np.uint8)
WITH_OTHERS = [
    name
    for name, each in dip.ops.built_in().items()
    if each.takes is not Takes.STACK
    and any(
        isinstance(p.kind, kinds.OtherImage | kinds.OtherImages) and p.default is kinds.REQUIRED
        for p in each.parameters.values()
    )
]


@pytest.mark.parametrize("mode", PIL.Image.MODES)
def test_a_pillow_image_of_any_mode_is_worked_on_and_written(mode, tmp_path):
    picture = PIL.Image.new(mode, (3, 2))
    assert dip.ops.flip(picture).shape == (2, 3)
    dip.write(picture, tmp_path / "a.tif")
    assert same(dip.read(tmp_path / "a.tif"), dip.Image(picture))


@pytest.mark.parametrize("mode", ["P", "RGBX", "CMYK", "YCbCr", "HSV", "LAB"])
def test_a_pillow_image_keeps_its_colors(mode):
    picture = PIL.Image.fromarray(COLORS)
    image = dip.Image(picture.quantize(2) if mode == "P" else picture.convert(mode))
    assert image.alpha is None
    np.testing.assert_allclose(image.pixels, COLORS, atol=0 if mode in ("P", "RGBX") else 6)


def test_a_pillow_image_keeps_its_transparency_and_depth():
    palette = PIL.Image.fromarray(COLORS).quantize(2)
    palette.info["transparency"] = palette.getpixel((1, 0))
    assert dip.Image(palette).alpha.tolist() == [[255, 0]]
    multiplied = dip.Image(PIL.Image.new("RGBa", (1, 1), (51, 0, 0, 51)))
    assert multiplied.pixels.tolist() == [[[255, 0, 0]]] and multiplied.alpha.item() == 51
    deep = dip.Image(PIL.Image.frombytes("I;16B", (1, 1), b"\x01\x02"))
    assert (deep.bits, deep.pixels.item()) == (16, 258)
    assert dip.ops.negative(PIL.Image.new("1", (1, 1), 255)).pixels.item() == 0


@pytest.mark.parametrize("name", WITH_OTHERS)
def test_other_images_may_be_arrays_or_pillows(name):
    arrays = np.random.default_rng(0).integers(0, 256, (3, 16, 16), np.uint8)
    images = [dip.Image(each) for each in arrays]
    given = required_values(dip.ops.find(name), images.__getitem__)

    def outcome(convert):
        def converted(value):
            if isinstance(value, list):
                return [converted(each) for each in value]
            return convert(value) if isinstance(value, dip.Image) else value

        try:
            values = {key: converted(value) for key, value in given.items()}
            result = getattr(dip.ops, name)(convert(images[0]), **values)
        except dip.Error as error:
            return str(error)
        return repr(result.values) if isinstance(result, dip.Report) else result.pixels.tobytes()

    wanted = outcome(lambda image: image)
    assert outcome(np.array) == wanted == outcome(lambda im: PIL.Image.fromarray(im.pixels))


def test_another_array_takes_the_images_depth():
    assert dip.ops.add(dip.Image([[3, 6]], 3), np.array([[2, 2]])).pixels.tolist() == [[5, 7]]


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGB"])
def test_a_pillow_image_selects(mode):
    mask = PIL.Image.fromarray(np.array([[True, False]])).convert(mode)
    for soft in (False, True):
        assert dip.ops.negative(dip.Image([[1, 2]]).select(mask, soft)).pixels.tolist() == [
            [254, 2]
        ]


def test_what_is_no_image_is_named():
    with pytest.raises(dip.Error, match=r"median: .* dip\.read opens a file"):
        dip.ops.median("a.png")
    with pytest.raises(dip.Error, match="add: other: that is dict"):
        dip.ops.add([[1]], {})


def test_numpy_gets_the_pixels_and_cannot_change_them():
    image = dip.Image(COLORS)
    assert np.shares_memory(np.asarray(image), image.pixels)
    assert np.asarray(image, float).dtype == float
    np.array(image)[...] = 0
    assert np.array_equal(image, COLORS) and dip.Image(dip.Image([[1]], 3)).bits == 3


def test_a_notebook_gets_a_picture_and_a_small_ones_numbers():
    pixels = np.random.default_rng(0).integers(0, 256, (200, 300, 3), np.uint8)
    photo, matrix = dip.Image(pixels), dip.Image([[0, 7], [5, 3]], 3)
    assert np.array_equal(PIL.Image.open(io.BytesIO(photo._repr_png_())), pixels)
    assert photo._repr_html_() is None
    assert re.findall(r"<td>(\d)</td>", matrix._repr_html_()) == ["0", "7", "5", "3"]
    assert PIL.Image.open(io.BytesIO(matrix._repr_png_())).getpixel((200, 10)) == 255


def test_the_example_notebook_runs_and_shows_its_results():
    cells = json.loads((ROOT / "docs" / "example.ipynb").read_text("utf-8"))["cells"]
    scope, values = {}, []
    for cell in (each for each in cells if each["cell_type"] == "code"):
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(statements, []), "cell", "exec"), scope)
        values.append(eval(compile(ast.Expression(last.value), "cell", "eval"), scope))
    *shown, share = values
    assert all(value._repr_html_() or value._repr_png_() for value in shown)
    assert shown[1].pixels[1, 1] == 2 and 0.01 < share < 0.2


def test_help_is_plain():
    text = pydoc.render_doc(dip.ops.median, renderer=pydoc.plaintext)
    assert "median(image, size=3, element=None," in text and "Annotated" not in text
    assert "size (an odd number from 1" in text


def test_an_outdated_index_does_no_harm(monkeypatch):
    monkeypatch.setattr(_catalogue, "REGISTRY", {})  # as before anything is imported
    monkeypatch.setattr(_catalogue, "MODULES", {"median": "moved.away", "gone": "point.curves"})
    monkeypatch.setattr(_catalogue, "_catalogue", dip.ops.built_in())
    assert [dip.ops.find(name).name for name in ("median", "gamma")] == ["median", "gamma"]
    assert dip.ops.get("gone") is None


def test_a_command_imports_only_what_it_runs(tmp_path):
    dip.write([[1]], file := tmp_path / "a.png")
    code = "import sys, dipstudio.cli as c; c.main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", code, "apply", file, "-o", file, "-s", "negative"]
    loaded = set(subprocess.check_output(command, text=True).split())
    assert dip.read(file).pixels.item() == 254
    unused = ("ops.morphology", "batch", "solutions", "cli.solve", "document.picture")
    assert not loaded & {"numba", "scipy", "PIL", *(f"dipstudio.{name}" for name in unused)}


def test_every_public_name_can_be_had():
    assert all(getattr(dip, name) for name in dip.__all__) and not hasattr(dip, "reed")
