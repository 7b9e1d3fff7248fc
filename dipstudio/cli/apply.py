"""`dipstudio apply`: run steps on one file."""

import argparse
import sys
from typing import Any

from dipstudio import formats
from dipstudio.cli.steps import parse_step
from dipstudio.core.errors import Error
from dipstudio.core.report import Report
from dipstudio.formats.tables import csv_text
from dipstudio.formats.text import text_of


def add_commands(commands: Any) -> None:
    parser = commands.add_parser("apply", help="run steps on a file")
    parser.add_argument("input", metavar="IN")
    parser.add_argument(
        "-o", "--output", metavar="OUT", help="the file to write; - prints a matrix"
    )
    parser.add_argument(
        "-s", "--step", action="append", default=[], help='an operation, as in "median size=5"'
    )
    parser.add_argument("--bits", type=int, help="the depth of a text matrix")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    steps = [parse_step(text, options.bits) for text in options.step]
    if options.output is None and not any(step.operation.gives_report for step in steps):
        raise Error("say where the result goes: -o FILE, or -o - to print it")
    if options.output not in (None, "-"):
        formats.format_for(options.output)
    image = formats.read(options.input, bits=options.bits)
    for step in steps:
        image = step.apply(image)
        if step.operation.gives_report and image.report:
            print(report_text(image.report), file=sys.stderr if options.output == "-" else None)
    if options.output == "-":
        print(text_of(image).rstrip("\n"))
    elif options.output is not None:
        for loss in formats.write(image, options.output):
            print(f"dipstudio: warning: {loss}", file=sys.stderr)


def report_text(report: Report) -> str:
    lines = [f"{name}: {value}" for name, value in report.values.items()] + report.notes
    lines += [f"\n{name}:\n{csv_text(table).rstrip()}" for name, table in report.tables.items()]
    return "\n".join(lines)
