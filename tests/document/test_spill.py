import os
import tempfile

from dipstudio.document import spill


def test_only_old_folders_of_spilled_results_are_cleared(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for name, file in (("old_1234", "a.npy"), ("new_1234", "a.npy"), ("old_mine", "a.png")):
        (folder := tmp_path / f"dipstudio-{name}").mkdir()
        (folder / file).touch()
        if name.startswith("old"):
            os.utime(folder, (0, 0))
    spill.clear_leftovers()
    assert sorted(path.name[10:] for path in tmp_path.iterdir()) == ["new_1234", "old_mine"]
