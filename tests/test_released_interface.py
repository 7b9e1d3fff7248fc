"""Programs that were written for the last release keep working."""

import json
from pathlib import Path

from tests.public_interface import interface

RELEASED = json.loads(Path(__file__).with_name("interface-0.1.json").read_text("utf-8"))


def keeps(old, new):
    """Whether parameters keep their order and defaults, and all that were added are optional."""
    ordered = [each for each in old if not each.startswith("*")]
    named = {each.lstrip("*") for each in old} <= {each.lstrip("*") for each in new}
    added = [each for each in new if each not in old and not each.startswith("*")]
    optional = all("=" in each for each in added) and not any(
        each.endswith("=required") for each in new if each not in old
    )
    return new[: len(ordered)] == ordered and named and optional


def test_every_released_name_parameter_and_flag_is_still_there():
    now = interface()
    assert RELEASED.keys() - now.keys() == set()
    assert {name: now[name] for name, old in RELEASED.items() if not keeps(old, now[name])} == {}
