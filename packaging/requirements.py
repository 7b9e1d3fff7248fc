"""The dependencies that pyproject.toml declares."""

import re
import tomllib

from bundle import ROOT

_NAME = re.compile(r"[\w.-]+")
_LOWER_BOUND = re.compile(r">=\s*([\w.]+)")


def declared(extra: str | None = None) -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return project["optional-dependencies"][extra] if extra else project["dependencies"]


def lowest(requirements: list[str]) -> list[str]:
    """Each pinned to its lower bound. One for some systems only may lack a bound of its own."""
    pins = []
    for requirement in requirements:
        wanted, semicolon, marker = requirement.partition(";")
        name, bound = _NAME.match(wanted), _LOWER_BOUND.search(wanted)
        if name and bound:
            pins.append(f"{name[0]}=={bound[1]}{semicolon}{marker}")
        elif not marker:
            raise ValueError(f"{requirement} has no lower bound")
    return pins
