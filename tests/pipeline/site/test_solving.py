"""The site problem from end to end, with the real stages."""

import errno
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

import pipeline
from shunter.site import InputError, Shape, check, generate, read_instance, read_plan
from stages.site import loading
from tests.pipeline.toy import edit, stored

BEST = ["parse", "assign", "maintain", "schedule", "bound", "repair", "improve", "park", "check"]
QUICK = ("--iterations", 200, "-j", 1)
DIES_AT = """
import os, signal, sys
from pipeline.cli import display, main
fatal = sys.argv.pop()
display.Lines.stage_started = lambda _, stage, end: stage == fatal and os.kill(os.getpid(), signal.SIGKILL)
main()
"""


@pytest.fixture(scope="module", autouse=True)
def compiled():
    loading.load()


def stages_run(log):
    return re.findall(r"^(\w+) +[\d.]+ s", log, re.MULTILINE)


@pytest.mark.parametrize("method", ["best", "paper"])
def test_solve_writes_a_plan_that_checks_at_its_cost(shunter, small, method):
    outcome = shunter("solve", small, *QUICK, "--method", method, "-o", "out/plan.csv", "--json")
    facts = outcome.json
    stages = [stage for stage in BEST if method == "best" or stage != "improve"]
    assert outcome.code == 0
    assert list(facts["stage_seconds"]) == stages_run(outcome.err) == stages
    verdict = check(read_instance(small), read_plan("out/plan.csv"))
    assert verdict.feasible and verdict.cost == facts["cost"]
    assert len(verdict.uncovered_departures) < 20
    assert shunter("check", small, "--latest", "--json").json["cost"] == facts["cost"]


def test_a_stand_in_is_named_in_the_output_and_the_run(shunter):
    outcome = shunter("solve", "B10", *QUICK)
    assert "B10-stand-in (generated)" in outcome.out and "Published" not in outcome.out
    assert [path.name.startswith("B10-stand-in-") for path in Path("runs").iterdir()] == [True]
    assert "B10-stand-in (generated)" in shunter("resume", "B10", "--latest").out


def test_iterations_with_a_seed_repeat_exactly():
    instance = generate(Shape(days=2, arrivals=120, max_maintenance=5, links=30), seed=2)
    first, second = (pipeline.solve(instance, iterations=300, seed=4, workers=1) for _ in range(2))
    assert first.plan == second.plan
    assert first.history[-1].cost == first.cost == check(instance, first.plan).cost


def test_an_unsound_model_is_refused():
    instance = generate(Shape(days=1, arrivals=10, max_maintenance=5, links=0))
    with pytest.raises(InputError):
        pipeline.solve(instance.model_copy(update={"categories": {}}))


def test_a_run_killed_at_each_stage_in_turn_repeats_none(shunter, small):
    arguments = ["solve", small, "--run-dir", "run", *map(str, QUICK)]
    ran = []
    for stage in BEST[1:]:
        done = subprocess.run(
            [sys.executable, "-c", DIES_AT, *arguments, stage], capture_output=True, text=True
        )
        assert done.returncode == -signal.SIGKILL, done.stderr
        ran += stages_run(done.stderr)
        arguments = ["resume", "run"]
        shutil.rmtree(small, ignore_errors=True)
    outcome = shunter("resume", "run", "--json")
    assert outcome.json["feasible"]
    assert ran + stages_run(outcome.err) == BEST


def test_ctrl_c_writes_the_best_plan(shunter):
    shunter("generate", "B7", "-o", "busy")
    command = [
        sys.executable,
        "-m",
        "pipeline",
        "solve",
        "busy",
        "--iterations",
        "1000000000",
        "--run-dir",
        "run",
    ]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            while process.poll() is None and not Path("run/schedule.json").exists():
                time.sleep(0.05)
            assert "in use by another run" in shunter("resume", "run").err
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 0
    assert "shunter resume run" in err and "Traceback" not in err and "feasible" in out
    assert shunter("check", "busy", "run/plan.csv").code == 0


def test_more_time_for_a_finished_run(shunter, small):
    first = shunter("solve", small, "--iterations", 1, "--json").json
    outcome = shunter("resume", first["run_dir"], "-t", 1, "--json")
    assert stages_run(outcome.err) == ["improve", "park", "check"]
    assert outcome.json["cost"] <= first["cost"]


def test_an_edited_assignment_is_validated_and_then_followed(shunter, small):
    shunter("solve", small, *QUICK, "--method", "paper", "--run-dir", "run")
    path = Path("run/maintain.json")
    pairing = stored(path)["data"]["pairings"][0]

    edit(path, data={"pairings": [{**pairing, "train": "Ghost"}]})
    outcome = shunter("resume", "run", "--from", "schedule")
    assert outcome.code == 2 and 'maintain.json: the instance has no train "Ghost"' in outcome.err

    edit(path, data={"pairings": [pairing]})
    assert shunter("resume", "run", "--from", "schedule").code == 0
    events = [event for events in stored(Path("run/schedule.json"))["data"].values() for event in events]
    assert [event[4] for event in events if event[1] == "Departure"] == [pairing["departure"]]


def test_with_nowhere_to_write_the_plan_the_message_says_how_to_go_on(shunter, small, monkeypatch):
    def fill_up(descriptor):
        if Path("run/park.json").exists():
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fill_up)
        outcome = shunter("solve", small, *QUICK, "--run-dir", "run")
    assert outcome.code == 2 and "make room, then run: shunter resume run" in outcome.err
    assert stages_run(shunter("resume", "run").err) == ["check"]


def test_the_manuals_example_runs(shunter, capsys):
    manual = (Path(__file__).parents[3] / "docs" / "python.md").read_text()
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1].replace("time_limit=5", "time_limit=1"), {})
    solved, checked = (line.split() for line in capsys.readouterr().out.splitlines())
    assert (solved[0], checked) == ("feasible", ["True", solved[1]])
