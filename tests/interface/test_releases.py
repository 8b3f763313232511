"""Whatever a release offered works in every later one. The lists in `releases/` are never made anew."""

import json
from pathlib import Path
from pkgutil import resolve_name

import pytest

from tests.interface.offered import commands, describe

RELEASES = sorted((Path(__file__).parent / "releases").glob("*.json"))
OFFERED = [pytest.param(*it, id=it[0]) for path in RELEASES for it in json.loads(path.read_text()).items()]


@pytest.fixture(scope="module")
def todays_commands():
    return commands()


def by_name(arguments):
    return {argument.strip("*="): argument for argument in arguments}


@pytest.mark.parametrize(("name", "then"), [it for it in OFFERED if ":" in it.id])
def test_a_name_takes_what_it_took_and_has_what_it_had(name, then):
    now = describe(resolve_name(name))
    assert set(then.get("attributes", ())) <= set(now.get("attributes", ()))
    assert then.get("unpacks to") in (None, now.get("unpacks to"))

    old, new = by_name(then.get("arguments", ())), by_name(now.get("arguments", ()))
    assert old.keys() <= new.keys()
    old_order, new_order = ([key for key, it in side.items() if it[0] != "*"] for side in (old, new))
    assert new_order[: len(old_order)] == old_order
    old_needs, new_needs = ({key for key, it in side.items() if it[-1] != "="} for side in (old, new))
    assert new_needs <= old_needs


@pytest.mark.parametrize(("words", "then"), [it for it in OFFERED if ":" not in it.id])
def test_a_command_takes_what_it_took(todays_commands, words, then):
    now = todays_commands[words]
    assert set(then["flags"]) <= set(now["flags"]) and then["operands"] <= now["operands"]
