"""What a run does beside its search: the bound, and large checkpoints."""

import math
import time
from dataclasses import replace
from threading import Event

import pytest

from pipeline.errors import RunError
from pipeline.run import BOUND, Codec, Method, Source, Stage, choose_settings, start_run
from stages.budget import Bound
from tests.pipeline import toy

COUNT, BUILD, SEARCH, POLISH = toy.STEPS


def with_bound(bound, search=toy.search):
    codec = Codec(BOUND, lambda it: it.cost, lambda _, data: Bound(data))
    beside = Stage("bound", lambda *it: Bound(bound(*it)), (), codec, 0.5, share_beside=lambda _: 0.75)
    stages = (COUNT, BUILD, beside, replace(SEARCH, run=search), POLISH)
    return replace(toy.TOY, methods={"best": lambda: Method(stages)})


def solve(problem, folder, workers=2, iterations=None):
    settings = choose_settings(problem, "best", 100, iterations, 0, workers)
    return start_run(problem, toy.NUMBERS, Source(), settings, folder, toy.Log(), time.monotonic()).execute()


def test_the_search_starts_without_the_bound_and_hears_of_it(tmp_path):
    has_begun, heard = Event(), []

    def search(instance, plan, budget):
        heard.append(budget.best_bound())
        has_begun.set()
        budget.coming_bound.result(10)
        heard.append(budget.best_bound())
        return plan

    result = solve(with_bound(lambda *_: 7.0 * has_begun.wait(10), search), tmp_path)
    assert heard == [-math.inf, 7]
    assert result.bound == toy.stored(tmp_path / "bound.json")["data"] == 7
    assert list(result.stage_seconds) == ["parse", "count", "build", "bound", "search", "polish", "check"]


@pytest.mark.parametrize(("workers", "iterations"), [(1, None), (2, 5)])
def test_with_one_worker_or_counted_iterations_the_bound_comes_first(workers, iterations):
    def search(instance, plan, budget):
        assert (budget.bound, budget.coming_bound) == (7, None)
        return plan

    assert solve(with_bound(lambda *_: 7.0, search), None, workers, iterations).bound == 7


def test_a_bound_that_failed_is_named_and_worked_out_on_resuming(tmp_path):
    def keep(instance, plan, budget):
        return plan

    with pytest.raises(RunError, match="bound failed with ZeroDivisionError"):
        solve(with_bound(lambda *_: 1 / 0, keep), tmp_path)
    assert (tmp_path / "polish.json").exists()
    assert toy.resume(tmp_path, problem=with_bound(lambda *_: 7.0, keep), seconds=100).bound == 7


def test_a_large_checkpoint_is_written_while_the_next_stage_runs(tmp_path):
    has_begun = Event()

    def search(instance, plan, budget):
        assert not (tmp_path / "build.json").exists()
        has_begun.set()
        return plan

    large = replace(toy.ORDER, encode=lambda plan: has_begun.wait(10) and plan, is_large=True)
    stages = (COUNT, replace(BUILD, makes=large), replace(SEARCH, run=search), POLISH)
    solve(replace(toy.TOY, methods={"best": lambda: Method(stages)}), tmp_path)
    assert toy.stored(tmp_path / "build.json")["data"] == toy.NUMBERS.values
