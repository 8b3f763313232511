"""`import shunter`, `python -m shunter`, and the shape of the imports behind them."""

import os
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import grimp
import pytest

import pipeline
import shunter
from docs import reference
from pipeline import finding
from shunter.line import Instance, read_line
from tests.interface.offered import PACKAGES

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def python(folder, *arguments):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def test_importing_shunter_loads_nothing_above_it(tmp_path):
    done = python(
        tmp_path, "-c", "import shunter, sys; print({'pipeline', 'stages', 'pydantic'} & {*sys.modules})"
    )
    assert done.stdout == "set()\n"


def test_a_result_shows_its_status_and_cost():
    line = read_line(ROOT / "challenge_data" / "valley-line.csv")
    result = shunter.solve(Instance(line=line, periods=[1800], trains=2))
    assert isinstance(result, pipeline.Result) and shunter.resume is pipeline.resume
    assert repr(result).startswith(f"Result(status='optimal', cost={result.cost}, bound=")


def test_the_package_runs_as_the_command(tmp_path):
    assert (
        python(tmp_path, "-m", "shunter", "--version").stdout == f"shunter {PROJECT['project']['version']}\n"
    )


@pytest.mark.parametrize("name", ["pipeline.py", "stages.py", "pipeline/__init__.py"])
def test_a_namesake_of_the_users_gets_one_line_and_is_not_run(tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("print('it ran')")
    theirs = tmp_path / Path(name).parts[0]
    line = f"{theirs} hides shunter's own package {theirs.stem}; rename it\n"
    command = python(tmp_path, "-m", "shunter", "--help")
    assert (command.returncode, command.stdout, command.stderr) == (2, "", f"error: {line}")
    assert python(tmp_path, "-c", "from shunter import solve").stderr.endswith(f"ImportError: {line}")


def test_every_example_goes_into_the_wheel_and_is_found_there(tmp_path, monkeypatch):
    shipped = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(finding, "CHECKOUT", tmp_path)
    monkeypatch.setattr(finding, "EXAMPLES", tmp_path / finding.EXAMPLES.relative_to(ROOT))
    finding.EXAMPLES.mkdir(parents=True)
    for name in ("valley-line.csv", "passing-loop.json", "generated-junction.json"):
        installed = tmp_path / shipped[f"challenge_data/{name}"]
        installed.touch()
        assert finding.find_input(name) == finding.find_input(f"challenge_data/{name}") == installed


def test_no_module_is_in_an_import_circle():
    """import-linter compares siblings, so it misses a circle through a package's `__init__`."""
    graph = grimp.build_graph("shunter", "stages", "pipeline", cache_dir=None)
    imports = {it: graph.find_modules_directly_imported_by(it) for it in graph.modules - {"shunter"}}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


def test_the_reference_is_current():
    assert reference.page() == reference.PAGE.read_text(encoding="utf-8"), "run: python docs/reference.py"


@pytest.mark.parametrize("package", [name for name in PACKAGES if name != "pipeline"])
def test_the_reference_has_every_name(package):
    section = reference.page().partition(f"\n## {package}\n")[2].partition("\n## ")[0]
    assert [name for name in import_module(package).__all__ if f"`{name}" not in section] == []
