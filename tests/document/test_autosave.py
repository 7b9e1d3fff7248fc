import shutil
from dataclasses import replace

import pytest

import dipstudio as dip
from dipstudio.document.autosave import Autosave
from dipstudio.document.step import Step
from tests.projects import assert_whole, rich_picture


def arrays(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.npy")}


def edited(picture):
    layer = picture.layers[3]
    return picture.with_layer(layer.with_steps([*layer.steps, Step("negative")]))


def test_only_changed_layers_are_written(tmp_path):
    autosave, picture = Autosave(tmp_path), rich_picture()
    autosave.write(picture, "a.png", None)
    before = arrays(tmp_path)
    picture = picture.with_layer(replace(picture.layer, opacity=0.5))
    autosave.write(picture, "a.png", None)
    assert arrays(tmp_path) == before
    autosave.write(picture := edited(picture), "a.png", tmp_path / "a.png")
    assert len(arrays(tmp_path).items() ^ before.items()) == 2, "one has come, and one has gone"
    assert_whole(Autosave(tmp_path).picture(), picture)
    assert Autosave(tmp_path).about().path == tmp_path / "a.png"


@pytest.mark.parametrize("files", range(3))
def test_a_write_that_stops_anywhere_leaves_the_last_copy(files, tmp_path, monkeypatch):
    autosave, picture = Autosave(tmp_path), rich_picture()
    autosave.write(picture, "a", None)
    puts = [autosave._put] * files
    with monkeypatch.context() as patch, pytest.raises(IndexError):
        patch.setattr(autosave, "_put", lambda *entry: puts.pop()(*entry))
        autosave.write(changed := edited(picture), "a", None)
    assert_whole(Autosave(tmp_path).picture(), picture)
    autosave.write(changed, "a", None)
    assert_whole(Autosave(tmp_path).picture(), changed)


def test_a_copy_that_was_cleared_away_is_written_again(tmp_path):
    autosave, picture = Autosave(tmp_path / "a"), rich_picture()
    autosave.write(picture, "a", None)
    next(iter(arrays(tmp_path))).write_bytes(b"\x93NUMPY")
    with pytest.raises(dip.FileError, match="cannot read the autosave"):
        autosave.picture()
    shutil.rmtree(tmp_path / "a")
    assert autosave.about() is None
    autosave.write(picture, "a", None)
    assert_whole(autosave.picture(), picture)
