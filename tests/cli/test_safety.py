"""The commands replace nothing by less, and assume little of their surroundings."""

import io
import socket
import subprocess
import sys
from pathlib import Path

import PIL.Image
import pytest

import dipstudio as dip
from dipstudio.cli import main
from dipstudio.document import project
from dipstudio.document.picture import Layer, Picture
from dipstudio.document.script import export_script
from dipstudio.document.step import Step
from dipstudio.gui import system
from tests.cli.test_commands import run  # noqa: F401
from tests.pictures import noise


@pytest.fixture
def command(run):  # noqa: F811
    layer = Layer.of("a", noise()).with_steps([Step("flip")])
    project.save(Picture.of([Layer.of("b", noise(seed=1)), layer]), "p.ora")
    frames = [PIL.Image.new("L", (2, 2), level) for level in (1, 200)]
    frames[0].save("film.gif", save_all=True, append_images=frames[1:])
    return run


@pytest.mark.parametrize(
    ("words", "name", "cause"),
    [
        ("p.ora -o p.ora", "p.ora", "is a project"),
        ("m.txt -o film.gif", "film.gif", "several pages or frames"),
        ("m.txt --save-recipe p.ora", "p.ora", "not a recipe"),
    ],
)
def test_apply_replaces_a_file_by_less_only_when_forced(command, words, name, cause):
    before = Path(name).read_bytes()
    status, _, errors = command(f"apply {words}", "negative")
    assert status == 1 and cause in errors and Path(name).read_bytes() == before
    assert command(f"apply {words} --force", "negative")[0] == 0
    assert Path(name).read_bytes() != before
    assert command(f"apply {words}", "flip")[0] == 0  # now it holds no more than a result


def test_an_exported_script_does_not_flatten_a_project(command):
    export_script(Layer.of("a", noise()).with_steps([Step("negative")]), Path("steps.py"))
    done = subprocess.run([sys.executable, "steps.py", "p.ora", "p.ora"], capture_output=True)
    assert b"is a project" in done.stderr and len(project.open_file("p.ora").picture.layers) == 2


def test_wildcards_work_in_any_part_of_a_path(command):
    for name in ("[x]/day1/a.png", "[x]/day2/b.png", "[x]/night/c.png", "[x]/day2/deep/d.png"):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        dip.write(noise(), name)
    command("apply m.txt --save-recipe r.json", "negative")
    for pattern, wanted in (("[x]/day?/*.png", "ab"), ("*/**/[cd].png", "cd")):
        assert command(f"batch r.json {pattern} -o .{wanted}")[0] == 0
        assert sorted(path.stem for path in Path(f".{wanted}").glob("*.png")) == list(wanted)


def test_redirected_output_is_utf_8(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(file := io.BytesIO(), "cp1252"))
    assert main(["ops", "negative"]) == 0 and "−" in file.getvalue().decode()


@pytest.mark.skipif(sys.platform != "linux", reason="Wayland is Linux's")
def test_a_stale_wayland_display_is_named(tmp_path, monkeypatch):
    for name in ("DISPLAY", "QT_QPA_PLATFORM", "WAYLAND_SOCKET"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)  # a socket's path has to be short
    monkeypatch.setenv("XDG_RUNTIME_DIR", ".")
    monkeypatch.setenv("WAYLAND_DISPLAY", "old")
    with socket.socket(socket.AF_UNIX) as compositor:
        compositor.bind("old")
        compositor.listen()
        assert system.obstacle() is None
    assert "the Wayland display old (WAYLAND_DISPLAY) does not answer" in system.obstacle()
