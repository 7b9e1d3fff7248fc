"""Where the icon, the style and the lessons are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]


def resource(name: str) -> Path:
    """A file of `resources/`: inside the package once installed, beside it in a checkout."""
    folder = _PACKAGE / "resources"
    return (folder if folder.is_dir() else _PACKAGE.parent / "resources") / name
