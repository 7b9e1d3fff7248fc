"""Where the icon, the style, the lessons and the manual are."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[2]


def resource(name: str) -> Path:
    """A file of `resources/`."""
    return _folder("resources") / name


def manual() -> Path:
    return _folder("docs")


def _folder(name: str) -> Path:
    """Inside the package once installed, beside it in a checkout."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / name
