"""The kind of parameter that is some of a list of names."""

import re
from dataclasses import dataclass
from typing import Any

from dipstudio.core.errors import Error
from dipstudio.core.parameters.base import Choice, Kind


@dataclass(frozen=True)
class Subset(Kind):
    """One or more of the options. They reach the function in the options' order."""

    options: tuple[str, ...] = ()

    def parse(self, value: Any) -> list[str]:
        names = re.findall(r"\w+", value) if isinstance(value, str) else value
        if not isinstance(names, list | tuple) or not names:
            raise Error(f"must be {self.describe()}, not {value!r}")
        chosen = {Choice(self.options).parse(name) for name in names}
        return [option for option in self.options if option in chosen]

    def describe(self) -> str:
        return "some of " + ", ".join(self.options)
