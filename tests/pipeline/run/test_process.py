"""Inside someone else's program or script: signals, and output streams in any state."""

import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import pipeline
from pipeline.cli import running
from shunter.line import read_plan
from shunter.site import Instance
from tests.pipeline import toy

ROOT = Path(__file__).parents[3]
SITE_RUN = Path(__file__).parents[1] / "version1"
LINE = str(ROOT / "challenge_data" / "valley-line.csv")
LOOP = ROOT / "challenge_data" / "passing-loop.json"


def signalled(*numbers):
    def search(instance, plan, budget):
        plan = toy.search(instance, plan, replace(budget, iterations=5))
        for number in numbers:
            signal.raise_signal(number)
        assert budget.interrupt.wait(10)
        return plan

    return toy.with_stages(search=search)


@pytest.fixture
def on_sigterm():
    before = signal.getsignal(signal.SIGTERM)
    yield lambda action: signal.signal(signal.SIGTERM, lambda *_: action())
    signal.signal(signal.SIGTERM, before)


def test_sigterm_reaches_the_caller_once_the_plan_is_written(tmp_path, on_sigterm):
    heard = []
    on_sigterm(lambda: heard.append(toy.stored(tmp_path / "plan.txt")))
    result = toy.solve(tmp_path, problem=signalled(signal.SIGTERM, signal.SIGTERM))
    assert result.interrupted and heard == [result.plan]


def test_a_ctrl_c_that_is_sent_twice_at_once_counts_once(tmp_path, monkeypatch):
    monkeypatch.setattr("pipeline.run.process.ECHO_SECONDS", 60)
    assert toy.solve(tmp_path, problem=signalled(signal.SIGINT, signal.SIGINT)).cost == toy.WORST - 5


def test_a_command_delivers_its_plan_through_late_signals(shunter, monkeypatch, on_sigterm):
    def deliver(*arguments, real=running._deliver):
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
        return real(*arguments)

    on_sigterm(lambda: pytest.fail("the command would have died"))
    monkeypatch.setattr(running, "_deliver", deliver)
    assert shunter("line", "solve", LINE, "--period", "30m", "--trains", 2, "-o", "t.csv").code == 0
    assert len(read_plan("t.csv").trains) == 4


def in_shell(folder, line, **options):
    command = ["sh", "-c", f'"$0" -m pipeline {line}', sys.executable, LINE, LOOP]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run(command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True, **options)


def test_closed_streams_cost_nothing(tmp_path):
    done = in_shell(tmp_path, 'line solve "$1" --period 30m --trains 2 -o t.csv <&- >&- 2>&-')
    assert done.returncode == 0 and len(read_plan(tmp_path / "t.csv").trains) == 4


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            'dispatch check "$2" --json >/dev/full',
            "error: cannot write to standard output: No space left on device\n",
        ),
        ("no-such-command 2>/dev/full", ""),
    ],
)
def test_a_full_stream_gives_one_line_and_the_code_for_a_fault(tmp_path, line, message):
    done = in_shell(tmp_path, line)
    assert (done.returncode, done.stderr) == (2, message)


def test_a_reader_that_has_left_does_not_change_the_verdict(tmp_path):
    (tmp_path / "empty.json").write_text('{"objective_value": 0, "events": []}')
    reader, writer = os.pipe()
    os.close(reader)
    done = in_shell(tmp_path, 'dispatch check "$2" empty.json', stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, "")


def test_a_sweeps_child_leaves_standard_input_unread_while_it_solves():
    """On Windows, numpy cannot be imported while a thread waits for standard input."""
    script = (
        "import os; from pipeline.sweep import child\n"
        "child._solve = lambda *_: child.failure(str(os.path.sameopenfile(0, os.open(os.devnull, 0))))\n"
        "child.main()"
    )
    settings = '{"method": "best", "time_limit": 1, "iterations": null, "seed": 0, "workers": 1}'
    instance = Instance.model_validate(toy.stored(SITE_RUN / "parse.json")["data"])
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        print(settings, instance.model_dump_json(), sep="\n", file=process.stdin, flush=True)
        assert '"error":"True"' in process.stdout.read()


def test_numpys_numbers_are_taken_as_pythons(tmp_path):
    instance = Instance.model_validate(toy.stored(SITE_RUN / "parse.json")["data"])
    pipeline.solve(
        instance,
        time_limit=np.float32(50),
        seed=np.uint8(3),
        workers=np.int32(1),
        iterations=np.float64(10),
        parameters={"max_maintenance": np.int64(40), "platAsgCost": np.float32(0.5)},
        start_from=SITE_RUN / "plan.csv",
        freeze_until=np.int64(3600),
        run_dir=tmp_path,
    )
    first = toy.stored(tmp_path / "parse.json")
    assert list(first["settings"].values()) == ["replan", 50, 10, 3, 1, 3600]
    assert first["instance"]["source"]["parameters"] == {"maxMaint": "40", "platAsgCost": "0.5"}


IN_A_POOL = """
import multiprocessing, pathlib, sys, time
import shunter
from shunter.site import Shape, generate

def work(folder):
    shunter.solve(generate(Shape(1, 40, 4, 0), 0), iterations=10**12, workers=1, run_dir=folder)

shunter.solve(generate(Shape(1, 10, 2, 0), 0), iterations=10, workers=1)
with multiprocessing.get_context("fork").Pool(1) as pool:
    task = pool.map_async(work, ["run"])
    while not task.ready() and not pathlib.Path("run/repair.json").exists():
        time.sleep(0.05)
    pool.terminate()
sys.exit(task.ready())
"""


def test_a_forked_worker_solves_after_its_parent_and_leaves_its_plan_when_the_pool_is_terminated(tmp_path):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    subprocess.run([sys.executable, "-c", IN_A_POOL], cwd=tmp_path, env=environment, check=True, timeout=600)
    assert (tmp_path / "run" / "plan.csv").exists()
