import importlib
import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest

from stages.compiled import Array, Record, Short, Tables, Vector, compiled, entry_point, new, table
from stages.compiled.interpreted import interpreted


class Wagon(Record):
    axles: Short
    loads: Annotated[Vector[float], 2]


class Depot(Tables):
    roads: Annotated[Array[Wagon], 2]
    total: Wagon


@entry_point
def add_up(depot: Depot, road: int) -> int:
    for position in range(depot.roads.shape[1]):
        depot.total.axles += depot.roads[road, position].axles
        depot.total.loads[1] += depot.roads[road, position].loads[0]
    return len(depot.roads)


def test_compiled_code_reads_and_writes_the_arrays_that_python_holds():
    depot = Depot(roads=table(Wagon, 3, 4), total=new(Wagon, axles=100))
    depot.roads.axles = np.arange(12).reshape(3, 4)
    depot.roads.loads[1, :, 0] = 0.5
    assert add_up(depot, 1) == 3
    assert (depot.total.axles, depot.total.loads[1]) == (100 + 4 + 5 + 6 + 7, 2.0)


@pytest.mark.parametrize("roads", [table(Wagon, 3), table(int, 3, 4), table(Wagon, 3, 4)[:, ::2]])
def test_an_array_of_another_layout_is_refused(roads):
    with pytest.raises(TypeError, match="roads"):
        Depot(roads=roads, total=new(Wagon))


def test_tables_of_one_name_from_two_places_are_told_apart():
    class Depot(Tables):
        sheds: Array[int]

    assert len(Depot(sheds=table(int, 3)).sheds) == 3


@compiled
def load_of(wagon: Wagon, position: int) -> float:
    if position > 1:
        raise ValueError("a wagon has two loads")
    return wagon.loads[position]


@entry_point
def weigh(wagon: Wagon, position: int, is_wet: bool) -> tuple[bool, float, int]:
    return not is_wet, load_of(position=position, wagon=wagon), wagon.axles << 20


@pytest.mark.parametrize("weigh", [weigh, interpreted(lambda wagon, *_: (False, 2.5, wagon.axles << 20))])
def test_narrow_fields_are_computed_with_in_64_bits(weigh):
    assert weigh(new(Wagon, axles=30_000, loads=(0, 2.5)), 1, True) == (False, 2.5, 30_000 * 2**20)


def test_what_compiled_code_raises_reaches_python():
    with pytest.raises(ValueError, match="two loads"):
        weigh(new(Wagon), 2, is_wet=False)
    with pytest.raises(TypeError, match="expected Depot"):
        add_up(new(Wagon), 0)


CALLEE = """
from stages.compiled import Record, compiled
from constants import HEADWAY
import constants

class Move(Record):
    time: int

@compiled
def clear_at(move: Move) -> int:
    "When the next may come."
    return move.time + HEADWAY + constants.MARGIN

def unrelated():
    return 1
"""
CALLER = """
from stages.compiled import entry_point, is_cached, new
from callee import Move, clear_at

@entry_point
def follow(move: Move) -> int:
    return clear_at(move)
"""
SOURCES = {"constants": "HEADWAY, MARGIN = 30, 2", "callee": CALLEE, "caller": CALLER}


def write_sources(folder, old="", new=""):
    folder.mkdir()
    for name, text in SOURCES.items():
        (folder / f"{name}.py").write_text(text.replace(old, new) if old else text)
    return folder


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("When the next may come.", "Another docstring.", True),
        ("return 1", "return 2", True),
        ("@compiled", "# A comment.\n\n@compiled", True),
        ("30, 2", "31, 2", False),
        ("30, 2", "30, 3", False),
        ("30, 2", "30.0, 2", False),
        ("time + HEADWAY", "time - HEADWAY", False),
        ("    time: int", "    track: int\n    time: int", False),
    ],
)
def test_the_key_changes_only_with_what_the_machine_code_depends_on(tmp_path, monkeypatch, old, new, is_same):
    keys = []
    for folder in (write_sources(tmp_path / "here"), write_sources(tmp_path / "there", old, new)):
        monkeypatch.syspath_prepend(folder)
        keys.append(importlib.import_module("caller").follow.key_with_callees)
        for name in SOURCES:
            del sys.modules[name]
    assert (keys[0] == keys[1]) == is_same


def run_python(program, folder, **variables):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])} | variables
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


def test_a_cache_that_is_damaged_or_cannot_be_written_costs_only_time(tmp_path):
    def run(root):
        program = "from caller import *; import sys\n"
        program += "print(is_cached([follow]), follow(new(Move, time=10)), 'numba' in sys.modules)"
        return run_python(program, folder, SHUNTER_CACHE=str(root))

    folder, root = write_sources(tmp_path / "sources"), tmp_path / "cache"
    assert [run(root), run(root)] == [("False 42 True", ""), ("True 42 False", "")]
    (library,) = root.rglob("*.lib")
    content = library.read_bytes()
    library.write_bytes(content[:200] + bytes(len(content) - 300) + content[-100:])
    unused, foreign = library.with_stem("0" * 32), library.with_name("notes.lib")
    for old in (unused, foreign):
        old.touch()
        os.utime(old, (0, 0))
    printed, said = run(root)
    assert (unused.exists(), foreign.exists()) == (False, True)
    assert printed == "False 42 True"
    assert f"{library} is damaged" in said
    assert run(root) == ("True 42 False", "")
    (folder / ".shunter-cache").touch()
    assert run(folder / "caller.py" / "not a folder") == ("False 42 True", "")


def test_a_small_site_gets_the_same_plan_in_plain_python(tmp_path):
    program = """
import sys
from shunter.site import Plan, check
from stages.budget import Budget
from stages.site.improve import improve
from tests.stages.site.odd_sites import odd_site
site = odd_site(3, most_arrivals=8)
plan = improve(site, Plan(), Budget(iterations=40))
assert check(site, plan).feasible and check(site, plan).cost < check(site, Plan()).cost
print(plan)
"""
    plain, _ = run_python(program + "assert 'numba' not in sys.modules", tmp_path, NUMBA_DISABLE_JIT="1")
    assert plain == run_python(program, tmp_path)[0]
