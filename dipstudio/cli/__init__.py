"""The `dipstudio` command. Only opening the window imports Qt."""

import argparse
import io
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from dipstudio import __version__
from dipstudio.cli import apply, batch, describe, explain, precompile, selftest, solve
from dipstudio.cli.common import require_display, say, warn
from dipstudio.core.errors import Error, memory_errors, nearest_hint
from dipstudio.formats import collected_remarks


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, or open the window with the files named. Gives the exit status."""
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Redirected, Windows would use a legacy code page, which lacks even the minus sign.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    parser = Parser(
        prog="dipstudio",
        usage="dipstudio [FILE...]\n       dipstudio COMMAND ...",
        description="Open the editor, or run a command without a window.",
    )
    parser.add_argument("--version", action="version", version=f"DIP Studio {__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", prog="dipstudio", required=True
    )
    for module in (apply, batch, explain, solve, describe, selftest, precompile):
        module.add_commands(commands)
    try:
        if not arguments or not (arguments[0] in commands.choices or arguments[0].startswith("-")):
            _refuse_mistyped(arguments[:1], commands.choices)
            return _open_window([Path(argument) for argument in arguments])
        options = parser.parse_args(arguments)
        with memory_errors(), collected_remarks(named=True) as remarks:
            status = options.run(options) or 0
        warn(remarks)
        print(end="", flush=True)  # here, where a failure can still be told
        return status
    except Error as error:
        say(error)
    except BrokenPipeError:
        _drop_output()  # the reader has left, as `head` does
    except OSError as error:
        say(f"{error.filename or 'standard output'}: {error.strerror or error}")
        _drop_output()
    except KeyboardInterrupt:
        return 130
    return 1


def _refuse_mistyped(words: list[str], commands: Iterable[str]) -> None:
    for word in words:
        if word.isalpha() and not Path(word).exists():
            hint = nearest_hint(word, commands) or " See dipstudio --help."
            raise Error(f"there is no command or file '{word}'.{hint}")


def _drop_output() -> None:
    """Keep Python from failing once more on what is unwritten when it exits."""
    with suppress(OSError):
        sys.stdout.close()


def _open_window(paths: list[Path]) -> int:
    require_display()
    from dipstudio.gui import app

    return app.run(paths)
