"""All that a program can call. Run with a release, it prints that release's table."""

import argparse
import importlib
import inspect
import json

import dipstudio as dip
from dipstudio import formats

CORE = {
    "core.explanation": ["number"],
    "core.operation": ["operation"],
    "core.plans": ["Finished", "Pixelwise", "Pointwise"],
    "core.neighborhood": ["Neighborhood"],
    "core.parameters": ["Channels", "Level"],
    "document.recipe": ["Recipe"],
}


def _parameters(function):
    """Each as "name=default"; one that can only be given by its name begins with a star."""
    try:
        declared = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (each.kind >= each.KEYWORD_ONLY)
        + each.name
        + ("" if each.default is each.empty else f"={_brief(each.default)}")
        for each in declared
    ]


def _brief(default):
    is_plain = isinstance(default, int | float | str | tuple | None)
    return repr(default) if is_plain else type(default).__name__


def _library():
    homes = {"": dip.__all__, "formats": formats.__all__, "ops": dip.ops.names()} | CORE
    for home, names in homes.items():
        module = importlib.import_module(f"dipstudio.{home}".rstrip("."))
        for name in names:
            found, path = getattr(module, name), f"{home}.{name}".lstrip(".")
            yield path, _parameters(found)
            has_members = inspect.isclass(found) and not home.startswith("core")
            for member in dir(found) if has_members and not issubclass(found, Exception) else ():
                if not member.startswith("_"):
                    yield f"{path}.{member}", _parameters(getattr(found, member))


def _command_line():
    commands = argparse.ArgumentParser().add_subparsers()
    for name in ("apply", "batch", "explain", "describe", "selftest"):
        importlib.import_module(f"dipstudio.cli.{name}").add_commands(commands)
    for name, parser in commands.choices.items():
        arguments = [each for each in parser._actions if not each.option_strings]
        flags = [
            f"*{flag}={'required' if each.required else _brief(each.default)}"
            for each in parser._actions
            for flag in each.option_strings
        ]
        yield f"dipstudio {name}", [f"{each.dest}{each.nargs or ''}" for each in arguments] + flags


def interface():
    return dict([*_library(), *_command_line()])


if __name__ == "__main__":
    rows = (f"{json.dumps(k)}: {json.dumps(v, ensure_ascii=False)}" for k, v in interface().items())
    print("{\n" + ",\n".join(rows) + "\n}")
