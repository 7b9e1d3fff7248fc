"""Write all that is made from the operations' declarations: python docs/make_reference.py

That is docs/operations.md, and the stub and the index in dipstudio/ops.
"""

import textwrap
from itertools import groupby
from pathlib import Path

from make_stub import index, stub

from dipstudio import ops
from dipstudio.core.operation import Operation
from dipstudio.core.parameters import REQUIRED, Parameter

PAGE = Path(__file__).parent / "operations.md"
PACKAGE = PAGE.parents[1] / "dipstudio" / "ops"
INTRODUCTION = """\
# Operations

<!-- Made by docs/make_reference.py from the operations' own declarations. -->

Each is `dip.ops.NAME(image, ...)` in Python and `-s "NAME parameter=value"` on the command line.
P is the image's highest level. [Conventions](conventions.md) has the rules that all of them share,
among them the parameters `border`, `output` and `channels`.
"""


def escaped(text: str) -> str:
    return text.replace("|", "\\|").replace("*", "\\*").replace("<", "&lt;")


def parameter_row(parameter: Parameter) -> str:
    default = parameter.default
    shown = "required" if default is REQUIRED else "auto" if default is None else f"`{default}`"
    when = ""
    for condition in parameter.conditions:
        values = ("auto" if value is None else str(value) for value in condition.values)
        when += f" Only if `{condition.name}` is {' or '.join(values)}."
    cells = (f"`{parameter.name}`", parameter.kind.describe(), shown, parameter.help + when)
    return f"| {' | '.join(map(escaped, cells))} |"


def section(operation: Operation) -> list[str]:
    gives = " Gives a report." * operation.gives_report
    parts = [f"### {operation.name}", f"*{operation.title}.*{gives}"]
    for paragraph in operation.help.split("\n\n"):
        is_formula = paragraph.startswith(" ")
        parts.append(
            f"```\n{textwrap.dedent(paragraph)}\n```" if is_formula else escaped(paragraph)
        )
    if operation.parameters:
        rows = map(parameter_row, operation.parameters.values())
        parts.append(
            "\n".join(["| Parameter | Values | Default | Meaning |", "|---" * 4 + "|", *rows])
        )
    return parts


def reference() -> str:
    contents, body = ["| Family | Operations |", "|---|---|"], []
    for family, group in groupby(ops.built_in().values(), lambda operation: operation.family):
        members = list(group)
        links = ", ".join(f"[{each.name}](#{each.name})" for each in members)
        contents.append(f"| {family.value} | {links} |")
        body += [f"## {family.value}", *(part for each in members for part in section(each))]
    return "\n\n".join([INTRODUCTION.rstrip(), "\n".join(contents), *body]) + "\n"


FILES = {PAGE: reference, PACKAGE / "__init__.pyi": stub, PACKAGE / "_index.py": index}

if __name__ == "__main__":
    for path, make in FILES.items():
        path.write_text(make(), "utf-8", newline="\n")
