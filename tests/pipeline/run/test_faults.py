"""Each fault ends in recovery or one clear message, and the last good checkpoint survives."""

import errno
import os
import time
from dataclasses import replace
from pathlib import Path

import pytest

from pipeline import RunError, RunWarning
from pipeline.run import autosave, new_run_folder
from shunter.errors import InputError
from tests.pipeline import toy


def failing(number):
    def fail(*arguments, **options):
        raise OSError(number, os.strerror(number))

    return fail


def test_a_disk_that_fills_up_costs_only_the_later_files(tmp_path, monkeypatch):
    def search(instance, plan, budget):
        monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
        return toy.search(instance, plan, budget)

    with pytest.warns(RunWarning, match="No space left") as caught:
        result = toy.solve(tmp_path, problem=toy.with_stages(search=search))
    assert len(caught) == 1
    assert result.feasible and result.plan_file is None
    assert not list(tmp_path.glob(".*.part"))

    monkeypatch.undo()
    log = toy.Log()
    assert toy.resume(tmp_path, log=log).plan == result.plan
    assert log.stages == ["search", "polish", "check"]


def test_a_disk_that_is_full_from_the_start_is_refused(tmp_path, monkeypatch):
    toy.solve(tmp_path / "old")
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", failing(errno.ENOSPC))
        with pytest.raises(RunError, match=r"cannot write to the run folder.*No space left"):
            toy.solve(tmp_path / "new")
        with pytest.raises(RunError, match="No space left"):
            toy.resume(tmp_path / "old", seconds=1)
    assert toy.resume(tmp_path / "old").cost == toy.WORST - 50
    assert toy.solve(tmp_path / "new").feasible


def test_a_read_only_folder_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Path, "mkdir", failing(errno.EROFS))  # Permissions would not stop root.
    with pytest.raises(RunError, match=r"Read-only.*use a writable folder"):
        toy.solve(tmp_path / "run")
    with pytest.raises(RunError, match="Read-only"):
        new_run_folder("run")


def test_two_runs_cannot_share_a_folder(tmp_path):
    first = toy.start(tmp_path)
    for second in (toy.solve, toy.resume):
        with pytest.raises(RunError, match="in use by another run"):
            second(tmp_path)
    assert first.execute().plan == toy.resume(tmp_path).plan


def test_a_worker_that_dies_leaves_its_best(tmp_path):
    def search(instance, plan, budget):
        toy.search(instance, plan, replace(budget, iterations=7))
        raise MemoryError

    with pytest.raises(RunError, match=r"search failed with MemoryError\. The checkpoints.*error\.log"):
        toy.solve(tmp_path, problem=toy.with_stages(search=search))
    assert "Traceback" in (tmp_path / "error.log").read_text()
    assert toy.resume(tmp_path).cost == toy.WORST - 57


def test_a_best_that_cannot_be_built_does_not_end_the_search(tmp_path, monkeypatch):
    def search(instance, plan, budget):
        budget.on_best(1, lambda: 1 / 0)
        time.sleep(0.3)
        return plan

    monkeypatch.setattr(autosave, "SHORTEST_PAUSE", 0.05)
    with pytest.warns(RunWarning, match="could not be saved"):
        assert toy.solve(tmp_path, problem=toy.with_stages(search=search)).feasible


@pytest.mark.parametrize("remains", [0, 0.5], ids=["empty", "truncated"])
def test_damaged_checkpoints_are_set_aside_for_earlier_ones(tmp_path, remains):
    first = toy.solve(tmp_path)
    for stage in ("polish", "search", "progress"):
        path = tmp_path / f"{stage}.json"
        os.truncate(path, int(path.stat().st_size * remains))
    log = toy.Log()
    with pytest.warns(RunWarning, match=r"\.json line \d+: is not valid JSON") as caught:
        assert toy.resume(tmp_path, log=log).plan == first.plan
    assert log.stages == ["search", "polish", "check"]
    assert len(caught) == len(list(tmp_path.glob("damaged-*/*.json"))) == 3


def test_a_damaged_instance_is_one_clear_message(tmp_path):
    toy.solve(tmp_path)
    os.truncate(tmp_path / "parse.json", 100)
    with pytest.raises(InputError, match=r"parse\.json line \d+: is not valid JSON"):
        toy.resume(tmp_path)


def test_a_checkpoint_past_the_size_limit_is_refused_unread(tmp_path):
    toy.solve(tmp_path)
    os.truncate(tmp_path / "polish.json", 300 * 2**20)
    with pytest.raises(InputError, match=r"polish\.json: .*limit of \d+ MB"):
        toy.resume(tmp_path)
