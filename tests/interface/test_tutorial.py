"""The tutorial is run as it is written, from a wheel and outside the checkout."""

import os
import re
import shlex
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[2]
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


@pytest.fixture(scope="module")
def python(tmp_path_factory):
    """Runs Python in an empty folder, with the wheel's files in place of the checkout's."""
    installed, folder = tmp_path_factory.mktemp("installed"), tmp_path_factory.mktemp("work")
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(installed), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(installed)

    def run(*arguments):
        environment = {**os.environ, "PYTHONPATH": str(installed)}
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, (arguments, done.stdout, done.stderr)
        return done.stdout

    run.folder = folder
    assert run("-c", "import shunter; print(shunter.__file__)").startswith(str(installed))
    return run


def repeatable(text):
    """A number of steps in place of seconds, so that a busy machine finds the same plans."""
    return text.replace("-t 5", "--iterations 3000 -j 1").replace(
        "time_limit=5", "iterations=3000, workers=1"
    )


def test_the_tutorial_runs_and_shows_what_it_says(python):
    commands = [line for block in blocks(TUTORIAL, "sh") for line in block.splitlines()]
    printed = {line: python("-m", *shlex.split(repeatable(line))) for line in commands}
    printed["python"] = python("-c", repeatable(*blocks(TUTORIAL, "python")))

    files = [*(python.folder / "aldermoor").iterdir(), python.folder / "plan.csv"]
    seen = " ".join("".join([*printed.values(), *(path.read_text() for path in files)]).split())
    shown = [
        line for kind in ("text", "toml", "csv") for it in blocks(TUTORIAL, kind) for line in it.splitlines()
    ]
    assert [line for line in shown if " ".join(line.split()) not in seen and ";EMU 1;" not in line] == []

    def output_of(ending):
        return next(text for line, text in printed.items() if line.endswith(ending))

    assert "2A51" in output_of("-o works.csv") and "2A51" not in output_of("-o later.csv")
    assert "1S14" in output_of("-o mended.csv") and printed["python"].startswith(("feasible", "optimal"))


def test_the_references_examples_work(python):
    reference = (ROOT / "docs" / "station.md").read_text()
    assert python("-c", repeatable(*blocks(reference, "python"))) == "optimal ()\n"
    (folder := python.folder / "shortest").mkdir()
    (folder / "station.toml").write_text(f"first_day = 2026-03-02\n{blocks(reference, 'toml')[0]}")
    (folder / "timetable.csv").write_text("train,arrives,departs\n2A10,07:45,07:52\n")
    assert "1 of 1 train" in python("-m", "shunter", "solve", "shortest", "--iterations", "100", "-j", "1")
