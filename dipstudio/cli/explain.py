"""`dipstudio explain`: how the last step arrives at a pixel's value."""

import argparse
from typing import Any

from dipstudio import formats
from dipstudio.core.errors import Error, ParameterError
from dipstudio.core.parameters import OnePoint
from dipstudio.document.explain import explain
from dipstudio.document.step_cache import Result
from dipstudio.document.step_text import parse_step
from dipstudio.solutions.explanations import STYLES, written


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("explain", help="show how a step arrives at a pixel's value")
    parser.add_argument("input", metavar="IN")
    parser.add_argument(
        "-s", "--step", action="append", required=True, help="an operation; the last is explained"
    )
    parser.add_argument("--at", metavar="X,Y", help="the pixel; without it, the step's tables")
    parser.add_argument("--bits", type=int, help="the depth of a text matrix")
    parser.add_argument("--style", choices=STYLES, default="text")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    *earlier, last = (parse_step(text, options.bits) for text in options.step)
    try:
        at = options.at and OnePoint().parse(options.at)
    except Error as error:
        raise ParameterError(f"--at {error}") from None
    result = Result(formats.read(options.input, bits=options.bits))
    for step in earlier:
        result = result.then(step)
    print(written(explain(last, result.plan(last), at or None), options.style), end="")
