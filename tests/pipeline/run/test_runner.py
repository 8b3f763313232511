"""A run that nothing disturbs, on the toy problem."""

import gc
import math
import signal
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from pipeline import RunWarning
from pipeline.result import Sample
from pipeline.run import autosave, choose_settings, latest_run, new_run_folder
from pipeline.run.process import ECHO_SECONDS
from pipeline.run.progress import Progress
from pipeline.run.shares import deadline_of
from shunter.errors import InputError
from tests.pipeline import toy


def test_each_stage_leaves_a_checkpoint_that_says_whose_it_is(tmp_path):
    result = toy.solve(tmp_path, seed=7)
    assert (result.status, result.cost, result.interrupted) == ("feasible", toy.WORST - 50, False)
    assert list(result.stage_seconds) == ["parse", *toy.STAGES]
    assert toy.stored(result.plan_file) == result.plan
    for stage in result.stage_seconds:
        checkpoint = toy.stored(tmp_path / f"{stage}.json")
        assert (checkpoint["version"], checkpoint["stage"], checkpoint["settings"]["seed"]) == (3, stage, 7)
        assert checkpoint["instance"] == toy.stored(tmp_path / "parse.json")["instance"]


def test_without_a_folder_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = toy.solve(None)
    assert result.feasible and result.run_dir is None
    assert not list(tmp_path.iterdir())


def test_a_new_run_never_overwrites(tmp_path):
    toy.solve(tmp_path / "run")
    before = {path: path.read_bytes() for path in tmp_path.glob("run/*.*")}
    with pytest.raises(InputError, match="already holds a run"):
        toy.solve(tmp_path / "run", seed=1)
    assert {path: path.read_bytes() for path in before} == before

    (tmp_path / "plan.txt").write_text("mine")
    with pytest.raises(InputError, match=r"plan\.txt would be overwritten"):
        toy.solve(tmp_path)


def test_time_is_shared_out_and_compilation_is_free():
    left = {}

    def count(instance, budget):
        left["count"] = budget.seconds_left()
        return 30

    def search(instance, plan, budget):
        left["search"] = budget.seconds_left()
        return plan

    def polish(instance, plan, budget):
        left["polish"] = budget.seconds_left()
        return plan

    kernel = SimpleNamespace(is_compiled=lambda: False, load=lambda tell: time.sleep(1))
    problem = toy.with_stages(kernel, count=count, search=search, polish=polish)
    problem = replace(problem, closing_seconds=lambda instance: 100, report_seconds=lambda instance: 20)
    log = toy.Log()
    toy.solve(None, problem=problem, seconds=1000, log=log)
    assert left == pytest.approx({"count": 100, "search": 880, "polish": math.inf}, abs=0.9)
    assert "Compiling" in log.notes[0]


def test_a_last_stage_may_use_what_the_search_left_and_a_short_run_keeps_nothing_for_the_report():
    problem = replace(toy.TOY, closing_seconds=lambda instance: 2, report_seconds=lambda instance: 50)
    search, polish, now = toy.STEPS[2], replace(toy.STEPS[3], most_seconds=lambda _: 1), time.monotonic()
    assert deadline_of(search, problem, None, now, 10) == pytest.approx(now + 8, abs=0.1)
    assert deadline_of(polish, problem, None, now, 10) == pytest.approx(now + 9, abs=0.1)
    assert deadline_of(polish, problem, None, now - 60, 10) == pytest.approx(now + 1, abs=0.5)


def test_ctrl_c_writes_the_best_plan_and_the_run_can_go_on(tmp_path):
    def search(instance, plan, budget):
        plan = toy.search(instance, plan, replace(budget, iterations=5))
        signal.raise_signal(signal.SIGINT)
        assert budget.interrupt.wait(10)
        return plan

    handler = signal.getsignal(signal.SIGINT)
    result = toy.solve(tmp_path, problem=toy.with_stages(search=search))
    assert result.interrupted and result.cost == toy.WORST - 5
    assert toy.stored(tmp_path / "plan.txt") == result.plan
    assert signal.getsignal(signal.SIGINT) is handler

    log = toy.Log()
    assert toy.resume(tmp_path, log=log).cost == toy.WORST - 55
    assert log.stages == ["search", "polish", "check"]


def test_ctrl_c_before_there_is_a_plan_still_gives_one(tmp_path):
    def count(instance, budget):
        signal.raise_signal(signal.SIGINT)
        assert budget.interrupt.wait(10)
        return 30

    result = toy.solve(tmp_path, problem=toy.with_stages(count=count))
    assert result.interrupted and result.cost == toy.WORST
    log = toy.Log()
    toy.resume(tmp_path, log=log)
    assert log.stages == toy.STAGES


def test_a_second_ctrl_c_stops_at_once(tmp_path):
    def search(instance, plan, budget):
        signal.raise_signal(signal.SIGINT)
        time.sleep(2 * ECHO_SECONDS)
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        toy.solve(tmp_path, problem=toy.with_stages(search=search))
    assert toy.resume(tmp_path).feasible


def test_an_infeasible_plan_gives_way_to_an_earlier_one(tmp_path):
    with pytest.warns(RunWarning, match="polish stage's plan breaks a rule"):
        result = toy.solve(tmp_path, problem=toy.with_stages(polish=lambda instance, plan, budget: []))
    assert result.feasible and result.cost == toy.WORST - 50


def test_an_infeasible_plan_is_never_written_as_a_result(tmp_path):
    result = toy.solve(tmp_path, problem=toy.with_stages(count=lambda instance, budget: 3))
    assert (result.status, result.plan_file) == ("infeasible", None)
    assert not (tmp_path / "plan.txt").exists()


@pytest.mark.parametrize("costly", [True, False])
def test_saves_are_spaced_out_by_their_work_not_by_their_waiting(monkeypatch, costly):
    monkeypatch.setattr(autosave, "SHORTEST_PAUSE", 0.01)
    saves = []
    monkeypatch.setattr(time, "thread_time", lambda: 10 * len(saves) * costly)
    saver = autosave.Autosave(lambda cost, build: (saves.append(cost), time.sleep(0.1)), math.inf)
    with saver.saving():
        for cost in range(80):
            saver.offer(cost, list)
            time.sleep(0.01)
    assert len(saves) == 1 if costly else len(saves) > 1


def test_garbage_is_collected_rarely_during_a_run_and_as_before_after_it():
    before, during = gc.get_threshold(), []
    toy.solve(
        None,
        problem=toy.with_stages(polish=lambda _, plan, budget: during.extend(gc.get_threshold()) or plan),
    )
    assert during[0] > before[0] and gc.get_threshold() == before


def test_the_history_is_thinned_but_keeps_its_ends():
    progress = Progress(settings=choose_settings(toy.TOY, "best", None, None, 0, None))
    samples = [Sample("search", step / 100, 1e6 - step) for step in range(60_000)]
    for sample in samples:
        progress.note(sample)
    assert 100 < len(progress.history) < 1000
    assert (progress.history[0], progress.history[-1]) == (samples[0], samples[-1])


def test_runs_get_folders_of_their_own_and_the_latest_is_found(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folders = [new_run_folder("../odd name") for _ in range(3)]
    assert len(set(folders)) == 3
    assert all(folder.resolve().parent == tmp_path / "runs" for folder in folders)
    toy.solve(folders[0])
    toy.solve(folders[1])
    toy.solve(folders[2], instance=toy.Numbers(name="other", values=[2, 1]))
    assert [latest_run(name) for name in ("thirty", "other", "none")] == [folders[1], folders[2], None]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        (("fast", None, None, 0, 1), "no method .fast.; choose best"),
        (("best", 0, None, 0, 1), "time limit is 0"),
        (("best", math.nan, None, 0, 1), "time limit is nan"),
        (("best", None, -1, 0, 1), "iterations is -1"),
        (("best", None, None, 2**70, 1), "seed is"),
        (("best", None, None, 0, 0), "workers is 0"),
    ],
)
def test_senseless_settings_are_refused(choices, message):
    with pytest.raises(InputError, match=message):
        choose_settings(toy.TOY, *choices)
