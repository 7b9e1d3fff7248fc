import importlib
import plistlib
from pathlib import Path

import pytest


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "packaging")
    return importlib.import_module


def test_the_lowest_versions_are_the_lower_bounds(script):
    lowest = script("requirements").lowest
    declared = ["a-b>=6.8.2,!=6.9.1", "c<2,>=1.4", "c<1.9; os_name == 'nt'", "d>=3; python>='3'"]
    assert lowest(declared) == ["a-b==6.8.2", "c==1.4", "d==3; python>='3'"]
    with pytest.raises(ValueError, match="e<2 has no lower bound"):
        lowest(["e<2"])


def test_macos_is_offered_every_format_and_gives_us_only_projects(script):
    types = plistlib.loads(plistlib.dumps(script("document_types").for_macos()))
    found = {
        extension: (each["CFBundleTypeRole"], each["LSHandlerRank"])
        for each in types
        for extension in each["CFBundleTypeExtensions"]
    }
    assert found["jpg"] == found["fits"] == ("Editor", "Alternate")
    assert found["cr3"] == ("Viewer", "Alternate")
    assert [name for name, (_, rank) in found.items() if rank != "Alternate"] == ["ora"]
