"""The `dipstudio` command. Only opening the window imports Qt."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from dipstudio import __version__
from dipstudio.cli import apply, describe, explain
from dipstudio.core.errors import Error


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, or open the window with the files named. Gives the exit status."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # formulas in a legacy code page
    parser = Parser(
        prog="dipstudio",
        usage="dipstudio [FILE...]\n       dipstudio COMMAND ...",
        description="Open the editor, or run a command without a window.",
    )
    parser.add_argument("--version", action="version", version=f"DIP Studio {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="dipstudio")
    for module in (apply, explain, describe):
        module.add_commands(commands)
    try:
        if not arguments or not (arguments[0] in commands.choices or arguments[0].startswith("-")):
            return _open_window([Path(argument) for argument in arguments])
        options = parser.parse_args(arguments)
        return options.run(options) or 0
    except Error as error:
        print(f"dipstudio: {' '.join(str(error).splitlines())}", file=sys.stderr)
    except MemoryError:
        print("dipstudio: there is not enough memory for this", file=sys.stderr)
    except BrokenPipeError:
        sys.stdout = io.StringIO()  # the reader has left, so there is nothing to flush to
    except KeyboardInterrupt:
        return 130
    return 1


def _open_window(paths: list[Path]) -> int:
    from dipstudio.gui import system

    if obstacle := system.obstacle():
        raise Error(obstacle)
    from dipstudio.gui import app

    return app.run(paths)
