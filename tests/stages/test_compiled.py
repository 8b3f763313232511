import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest

from stages.compiled import Record, Short, Table, Tables, Vector, cache, entry_point, new, table


class Wagon(Record):
    axles: Short
    loads: Annotated[Vector[float], 2]


class Depot(Tables):
    roads: Annotated[Table[Wagon], 2]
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
        sheds: Table[int]

    assert len(Depot(sheds=table(int, 3)).sheds) == 3


def test_an_edit_to_a_problems_compiled_source_changes_its_cache_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SHUNTER_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(cache, "SOURCES", tmp_path)
    folders = []
    for name, text in (
        ("site/callee", "import stages.compiled"),
        ("site/plain", ""),
        ("line/other", "import stages.compiled"),
        ("site/callee", "import stages.compiled as c"),
        ("compiled/bits", "import stages.compiled"),
    ):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / f"{name}.py").write_text(text)
        folders.append(cache.cache_folder.__wrapped__("site"))
    assert folders[0] == folders[1] == folders[2] != folders[3] != folders[4]


def test_a_cache_that_is_damaged_or_cannot_be_written_costs_only_time(tmp_path):
    (tmp_path / "double.py").write_text(
        "from stages.compiled import entry_point, is_cached\n"
        "@entry_point\n"
        "def double(number: int) -> int:\n"
        "    return 2 * number\n"
        "print(is_cached([double]), double(21))\n"
    )

    def run(root):
        environment = os.environ | {"SHUNTER_CACHE": str(root), "PYTHONPATH": str(Path(__file__).parents[2])}
        command = [sys.executable, "double.py"]
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        ).stdout.strip()

    assert [run(tmp_path / "cache"), run(tmp_path / "cache")] == ["False 42", "True 42"]
    for path in (tmp_path / "cache").rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert run(tmp_path / "cache") == "False 42"
    (tmp_path / ".shunter-cache").touch()
    assert run(tmp_path / "double.py" / "not a folder") == "False 42"
