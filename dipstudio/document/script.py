"""A layer's steps as a Python script that gives the same pixels."""

import textwrap
from itertools import pairwise
from pathlib import Path
from typing import Any

from dipstudio import formats
from dipstudio.core.errors import FileError
from dipstudio.core.image import Image
from dipstudio.core.parameters import REQUIRED, plain
from dipstudio.core.parameters.images import Reference
from dipstudio.core.progress import stage
from dipstudio.core.stack import Position
from dipstudio.document.picture import Layer
from dipstudio.document.references import replaced
from dipstudio.document.step import Step
from dipstudio.formats.atomic import replacing
from dipstudio.formats.json_text import filled

_WIDTH = 96  # of a line inside the function
_SHOW = """def show(report: dip.Report) -> None:
    for name, value in report.values.items():
        print(f"{name}: {value}")
    for table in report.tables.values():
        print(*table, sep="\\n")"""
_MAIN = """if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__){encoding}
    result = process(dip.{read}(sys.argv[1]{bits}))
    refuse_to_reduce(sys.argv[2], result)
    for loss in dip.write(result, sys.argv[2]):
        print(loss, file=sys.stderr)
"""


def export_script(layer: Layer, path: Path) -> Path | None:
    """Write the script. Selections and other images go into a new folder beside it, which is given.

    Steps that are switched off or do not apply are left out, as they are from the layer.
    """
    script, results = _Script(layer.result.planes is not None), layer.results
    acting = (each.step for each in results if each.step and each.acts)
    wanted = {reference.number for step in acting for reference in step.references}
    for index, (before, result) in enumerate(pairwise(results)):
        if index in wanted:
            script.keep(index)
        if result.step and result.acts:
            with stage(index, len(results)):
                image = before.at(Position(c=result.step.channel or 0)).image
                for step in result.step.in_library_terms(image):
                    script.add(step, image)
    folder = _new_folder(path) if script.files else None
    for name, image in script.files.values():
        assert folder is not None
        formats.write(image, folder / name, keep_exif=False)
    with replacing(path) as file:
        file.write(script.text(results[0].image.bits, folder).encode())
    return folder


def _new_folder(script: Path) -> Path:
    number = 1
    while True:
        folder = script.with_name(f"{script.stem}_data{number if number > 1 else ''}")
        try:
            folder.mkdir()
        except FileExistsError:
            number += 1
        except OSError as error:
            raise FileError(f"cannot write {folder}: {str(error.strerror).lower()}") from None
        else:
            return folder


class _Variable(str):
    """The name under which a script keeps an earlier image."""

    @classmethod
    def of(cls, reference: Reference) -> "_Variable":
        name = f"result_{reference.number}" if reference.number else "source"
        places = ", ".join(f"{axis}={at}" for axis, at in reference.places)
        return cls(f"{name}.at({places})" if places else name)


class _Script:
    def __init__(self, on_stack: bool) -> None:
        self._on_stack = on_stack
        self.files: dict[object, tuple[str, Image]] = {}
        self._lines: list[str] = []
        self._shows = False
        self._checked_bits: int | None = None

    def keep(self, number: int) -> None:
        self._lines.append(f"{_Variable.of(Reference(number))} = image")

    def add(self, step: Step, image: Image) -> None:
        operation, given = step.operation, step.parameters_for(image)
        values = operation.arguments(given)
        subject = "image" if step.channel is None else f"image.at(c={step.channel})"
        self._check_depth(Step(step.name, given, bits=image.bits or 0), image, subject)
        arguments = [subject]
        if selection := step.selection:
            soft = Image.adopt(selection.coverage(image.box), 8) if selection.soft else None
            mask = soft or Image.binary(selection.mask(image.box))
            stored = self._stored((selection, image.shape), mask, "selection")
            arguments = [f"{subject}.select({stored}{', soft=True' * selection.soft})"]
        given = replaced(operation, given, _Variable.of)
        for name, parameter in operation.parameters.items():
            default = parameter.default
            default = default if default is REQUIRED else parameter.parse(default, step.name)
            if plain(values[name]) != plain(default):
                arguments.append(f"{name}={self._literal(plain(given[name]), _WIDTH - 24)}")
        one_channel = step.channel is not None and not operation.gives_report
        target = "report" if operation.gives_report else "channel" if one_channel else "image"
        self._lines.append(_wrapped(f"{target} = dip.ops.{step.name}(", arguments, ")", _WIDTH))
        self._lines += [f"image = image.with_channel({step.channel}, channel)"] * one_channel
        self._lines += ["show(report)"] * operation.gives_report
        self._shows |= operation.gives_report

    def _check_depth(self, step: Step, image: Image, subject: str) -> None:
        """Have the script stop where it would misread levels."""
        if step.has_levels and self._checked_bits != step.bits:
            depth = f"{image.bits}-bit" if image.bits else "float"
            test = f"== {image.bits}" if image.bits else "is None"
            self._lines.append(f'assert {subject}.bits {test}, "the levels below are {depth}"')
            self._checked_bits = step.bits

    def _stored(self, key: object, image: Image, word: str) -> str:
        name, _ = self.files.setdefault(key, (f"{word}-{len(self.files) + 1}.tif", image))
        return f'dip.read(DATA / "{name}")'

    def _literal(self, value: Any, width: int) -> str:
        if isinstance(value, _Variable):
            return value
        if isinstance(value, Image):
            return self._stored(value, value, "image")
        if isinstance(value, list):
            return _wrapped("[", [self._literal(item, width - 4) for item in value], "]", width)
        if isinstance(value, dict):
            entries = [f"{_text(key)}: {self._literal(v, width - 4)}" for key, v in value.items()]
            return _wrapped("{", entries, "}", width)
        if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
            return str(int(value))
        return _text(value) if isinstance(value, str) else repr(value)

    def text(self, bits: int | None, folder: Path | None) -> str:
        parts = ['"""Steps from DIP Studio. Run: python THIS_FILE INPUT OUTPUT"""']
        parts.append("import sys" + "\nfrom pathlib import Path" * bool(folder))
        parts.append(
            "import dipstudio as dip\nfrom dipstudio.formats.overwriting import refuse_to_reduce"
        )
        if folder:
            parts.append(f"DATA = Path(__file__).parent / {_text(folder.name)}")
        body = textwrap.indent("\n".join([*self._lines, "return image"]), "    ")
        kind, read = ("Stack", "read_stack") if self._on_stack else ("Image", "read")
        process = f"def process(image: dip.{kind}) -> dip.{kind}:\n{body}"
        depth = "" if bits in (None, 8) else f", bits={bits}"
        encoding = '\n    sys.stdout.reconfigure(encoding="utf-8")' * self._shows
        main = _MAIN.format(read=read, bits=depth, encoding=encoding)
        return "\n\n\n".join(["\n\n".join(parts), *[_SHOW] * self._shows, process, main])


def _text(text: str) -> str:
    """A string literal; in double quotes where that needs no further escapes."""
    return repr(text) if {'"', "'"} & set(text) else f'"{repr(text)[1:-1]}"'


def _wrapped(opening: str, items: list[str], closing: str, width: int) -> str:
    line = opening + ", ".join(items) + closing
    if len(line) <= width and "\n" not in line:
        return line
    lines = filled(items, width) if opening == "[" and "\n" not in line else items
    body = textwrap.indent(",\n".join(lines), "    ")
    return f"{opening}\n{body},\n{closing}"
