"""A plug-in folder of a test's own."""

import re
from pathlib import Path

import pytest

import dipstudio as dip
from dipstudio.core import plugins

GUIDE = Path(__file__).parents[1] / "docs" / "plugins.md"
LOCAL_RANGE = re.search(r"```python\n(.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)[1]
RAISE = """
from dipstudio.core.image import Image
from dipstudio.core.operation import Family, operation
from dipstudio.core.parameters import Level

@operation(Family.POINT)
def lift(image: Image, by: Level = 1) -> Image:
    "Add to each level."
    return Image(image.pixels + int(by), image.bits)
"""


@pytest.fixture
def install(tmp_path):
    """Writes a file into the folder. Afterwards no plug-in is left."""

    def write(name, text):
        (folder / name).write_text(text, "utf-8")

    folder = tmp_path / "plugins"
    folder.mkdir()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plugins, "folder", lambda: folder)
        yield write
    dip.ops.reload_plugins()
