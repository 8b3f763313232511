"""Sweeps: with a pretend solver for the bookkeeping, and with the real one here and on a cluster."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

import pipeline
from pipeline.sweep import process
from shunter.site import check, read_instance, read_plan, with_parameters
from stages.site import loading

# A run costs 100 times the quota, plus the square of its seed. A file `fault-SEED` makes it go wrong.
PRETEND = """
import json, os, pathlib, sys, time
settings, instance = json.loads(input()), json.loads(input())
seed = settings["seed"]
with open("started", "a") as log:
    print(seed, file=log)
if (fault := pathlib.Path(f"fault-{seed}")).exists():
    exec(fault.read_text())
cost = 100 * instance["parameters"]["max_maintenance"] + seed**2
print(json.dumps({"status": "feasible", "cost": cost, "terms": {"all": cost}, "plan": "none"}))
"""


@pytest.fixture
def started(monkeypatch):
    """Puts the pretend solver in place, and tells which seeds it has started since the last call."""
    monkeypatch.setattr(process, "COMMAND", [sys.executable, "-S", "-c", PRETEND])

    def take():
        log = Path("started")
        seeds = sorted(map(int, log.read_text().split())) if log.exists() else []
        log.unlink(missing_ok=True)
        return seeds

    return take


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines(), delimiter=";"))


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def test_the_table_of_a_worked_example(shunter, small, started):
    outcome = shunter("sweep", small, "--seeds", "1-2,5", "--set", "maxMaint=1,2", "--set", "MAXMAINT=2.0")
    assert outcome.code == 0 and started() == [1, 1, 2, 2, 5, 5]
    assert [line.split() for line in outcome.out.splitlines()[1:3]] == [
        ["small", "(generated)", "1", "best", "3", "0", "101.00", "110.00", "13.08", "125.00"],
        ["small", "(generated)", "2", "best", "3", "0", "201.00", "210.00", "13.08", "225.00"],
    ]
    rows = [
        (row["maxMaint"], row["generated"], row["mean"], row["published_mean"])
        for row in table("sweep/table.csv")
    ]
    assert rows == [("1", "yes", "110", ""), ("2", "yes", "210", "")]
    assert [row["all"] for row in table("sweep/runs.csv")] == ["101", "104", "125", "201", "204", "225"]


def test_only_what_is_missing_or_has_changed_is_run(shunter, small, started):
    shunter("sweep", small, "-s", "1-2")
    started()
    assert shunter("sweep", small, "-s", "1-3", "--json").json["table"][0]["runs"] == 3
    assert started() == [3]

    first = Path("sweep", table("sweep/runs.csv")[0]["plan"])
    first.with_suffix(".json").write_text("{")
    assert "That run is repeated" in shunter("sweep", small).err and started() == [1]

    shunter("sweep", small, "-t", 5)
    assert started() == [1, 2, 3]
    parameters = Path(small, "parameters.csv")
    parameters.write_text(parameters.read_text().replace("maxMaint;", "maxMaint;1"))
    shunter("sweep", small, "-t", 5)
    assert started() == [1, 2, 3]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("os.kill(os.getpid(), 9)", "killed by signal 9"),
        ("raise MemoryError", "ended with code 1: MemoryError"),
        ("time.sleep(600)", "did not end in time"),
    ],
)
def test_a_failed_run_spoils_no_other_and_is_tried_again(
    shunter, small, started, monkeypatch, fault, message
):
    Path("fault-2").write_text(fault)
    monkeypatch.setattr(process, "GRACE_SECONDS", 0)
    outcome = shunter("sweep", small, "-t", 2, "--json")
    assert outcome.code == 1 and message in outcome.json["runs"][1]["error"]
    assert [run["status"] for run in outcome.json["runs"]] == ["feasible", "failed", "feasible"]
    assert (outcome.json["table"][0]["runs"], outcome.json["table"][0]["failed"]) == (2, 1)
    started()
    Path("fault-2").unlink()
    assert shunter("sweep", small, "-t", 2).code == 0 and started() == [2]


def test_ctrl_c_stops_the_runs_and_keeps_those_that_are_done(shunter, small, started):
    Path("fault-2").write_text(
        "while not list(pathlib.Path('sweep/runs').glob('*.json')): time.sleep(0.01)\n"
        "time.sleep(0.3); pathlib.Path('pid').write_text(str(os.getpid()))\n"
        "os.kill(os.getppid(), 2); time.sleep(600)"
    )
    outcome = shunter("sweep", small, "--parallel", 1, "--json")
    assert outcome.code == 130
    assert [run["status"] for run in outcome.json["runs"]] == ["feasible", "pending", "pending"]
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)
    started()
    Path("fault-2").unlink()
    assert shunter("sweep", small).code == 0 and started() == [2, 3]


def test_names_stay_text_and_namesakes_stay_apart(shunter, small, started):
    for folder, seed in (("=1+1", 1), ("other/small", 2)):
        shunter("generate", "--days", 1, "--arrivals", 10, "-s", seed, "-o", folder)
    shunter("sweep", "=1+1", small, "other/small", "-s", 1)
    assert [row["instance"] for row in table("sweep/table.csv")] == ["'=1+1", "small", "other/small"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--seeds", "5-1"), "write it like 1-20"),
        (("--seeds", "0-9999999999"), "at most 100,000 runs"),
        (("--set", "maxMaint=1,x"), 'maxMaint "x" is not a number'),
        (("--method", "best,fast"), 'there is no method "fast"'),
        (("absent",), "absent: no such file"),
        (("-o", "small"), "neither an empty folder nor a sweep's"),
        (("--cluster", "tcp://127.0.0.1:port"), "cannot reach a Dask scheduler"),
    ],
)
def test_a_slip_is_refused_before_any_run(shunter, small, started, arguments, message):
    outcome = shunter("sweep", small, *arguments)
    assert outcome.code == 2 and message in outcome.err and started() == []


def test_without_dask_the_message_names_the_extra(shunter, small, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "shunter[cluster]" in shunter("sweep", small, "--cluster", "tcp://127.0.0.1:port").err


def test_a_real_run_is_the_one_that_solve_makes(shunter, small):
    direct = pipeline.solve(small, iterations=50, seed=7, workers=1, parameters={"maxMaint": 0})
    [run] = shunter("sweep", small, "-s", 7, "--iterations", 50, "--set", "maxMaint=0", "--json").json["runs"]
    assert run["cost"] == direct.cost and read_plan(Path("sweep", run["plan"])) == direct.plan


@pytest.fixture
def launch(tmp_path):
    """Starts Python modules, each in the named folder, and kills them after the test."""
    with ExitStack() as stack:

        def start(folder, *arguments, **streams):
            (tmp_path / folder).mkdir(exist_ok=True)
            command = [sys.executable, "-m", *map(str, arguments)]
            child = stack.enter_context(
                subprocess.Popen(command, cwd=tmp_path / folder, text=True, **streams)
            )
            stack.callback(child.kill)
            return child

        yield start


@pytest.fixture
def scheduler(launch, tmp_path):
    """The address and the process of a real scheduler on loopback."""
    file = tmp_path / "scheduler.json"
    loopback = ("--host", "127.0.0.1", "--port", 0, "--dashboard-address", "127.0.0.1:0", "--no-dashboard")
    child = launch("scheduler", "dask", "scheduler", *loopback, "--scheduler-file", file)
    text = until(lambda: file.exists() and file.read_text().strip().endswith("}") and file.read_text())
    return json.loads(text)["address"], child


def test_a_cluster_finishes_a_sweep_though_a_worker_is_killed(small, launch, scheduler):
    import psutil

    loading.load()
    address, _ = scheduler
    options = ("--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard", "--no-nanny")
    doomed, _ = (
        launch(name, "dask", "worker", address, *options, "--nthreads", 1, "--local-directory", ".")
        for name in ("one", "two")
    )
    arguments = ("sweep", small, "-s", "1-2", "--set", "maxMaint=0,9", "--iterations", 50, "--json")
    sweep = launch(".", "pipeline", *arguments, "--cluster", address, stdout=subprocess.PIPE)

    [run] = until(
        lambda: [p for p in psutil.Process(doomed.pid).children() if "pipeline.sweep.child" in p.cmdline()]
    )
    doomed.send_signal(signal.SIGKILL)
    runs = json.loads(sweep.communicate(timeout=300)[0])["runs"]

    assert sweep.returncode == 0 and len(runs) == 4
    for row in runs:
        verdict = check(
            with_parameters(read_instance(small), row["parameters"]), read_plan(Path("sweep", row["plan"]))
        )
        assert verdict.feasible and verdict.cost == row["cost"]
    assert not run.is_running() or run.status() == psutil.STATUS_ZOMBIE


def test_a_lost_scheduler_ends_the_sweep_with_a_message(small, launch, scheduler):
    address, child = scheduler
    sweep = launch(".", "pipeline", "sweep", small, "--cluster", address, stderr=subprocess.PIPE)
    assert any("Waiting for a worker" in line for line in sweep.stderr)
    child.kill()
    errors = sweep.communicate(timeout=120)[1]
    assert sweep.returncode == 2 and "lost the scheduler" in errors and "Traceback" not in errors
