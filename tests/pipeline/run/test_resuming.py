"""Going on from checkpoints, on the toy problem."""

import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from random import Random

import pytest

from shunter.errors import InputError
from tests.pipeline import toy


def launch(*arguments):
    command = [sys.executable, "-m", "tests.pipeline.toy", *map(str, arguments)]
    return subprocess.Popen(command, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE)


@pytest.mark.parametrize("stage", toy.STAGES)
def test_a_kill_at_any_stage_repeats_no_finished_one(tmp_path, stage):
    with launch(tmp_path, stage) as process:
        assert process.wait() == -signal.SIGKILL
    log = toy.Log()
    assert toy.resume(tmp_path, log=log).feasible
    assert log.stages == toy.STAGES[toy.STAGES.index(stage) :]


@pytest.mark.filterwarnings("error")
def test_twenty_kills_at_random_moments_lose_no_checkpoint(tmp_path):
    rng, caught_searching = Random(0), 0
    for number in range(20):
        folder = tmp_path / str(number)
        with launch(folder) as process:
            process.stdout.readline()
            time.sleep(0.45 * rng.random() ** 2)
            process.kill()
        saved = [toy.stored(path) for path in folder.glob("*.json") if path.stem != "progress"]
        costs = [checkpoint["cost"] for checkpoint in saved if checkpoint["cost"] is not None]
        caught_searching += bool(costs) and not (folder / "search.json").exists()

        # With a search that does nothing, any gain must come from the checkpoints.
        result = toy.resume(folder, problem=toy.with_stages(search=lambda instance, plan, budget: plan))
        assert result.feasible and result.cost <= min(costs, default=toy.WORST)
        assert not list(folder.glob(".*.part"))
    assert caught_searching


def test_resuming_a_finished_run_only_checks_it(tmp_path):
    first, log = toy.solve(tmp_path), toy.Log()
    assert toy.resume(tmp_path, log=log).plan == first.plan
    assert log.stages == ["check"]


def test_more_time_goes_to_the_search(tmp_path):
    first, log = toy.solve(tmp_path), toy.Log()
    second = toy.resume(tmp_path, seconds=0.5, log=log)
    assert log.stages == ["search", "polish", "check"]
    assert second.cost < first.cost
    assert second.history[: len(first.history)] == first.history
    assert second.stage_seconds["search"] > first.stage_seconds["search"]


def test_more_time_never_gives_a_worse_plan(tmp_path):
    first = toy.solve(tmp_path, problem=toy.with_stages(polish=lambda instance, plan, budget: sorted(plan)))
    assert toy.resume(tmp_path, seconds=0.05).cost == first.cost == 0
    assert toy.stored(tmp_path / "plan.txt") == first.plan


def test_a_resumed_run_has_the_time_that_it_had_left(tmp_path):
    left = []
    toy.solve(tmp_path, seconds=1000, problem=toy.with_stages(search=lambda instance, plan, budget: plan))
    for stage in ("search", "polish", "check"):
        (tmp_path / f"{stage}.json").unlink()
    toy.edit(tmp_path / "progress.json", seconds=700)
    search = lambda instance, plan, budget: left.append(budget.seconds_left()) or plan  # noqa: E731
    toy.resume(tmp_path, problem=toy.with_stages(search=search))
    assert left == [pytest.approx(300, abs=10)]


def test_rerunning_takes_an_edited_checkpoint_and_keeps_the_old_results(tmp_path):
    first = toy.solve(tmp_path)
    toy.edit(tmp_path / "build.json", data=[2, 1, *range(3, 31)])
    log = toy.Log()
    assert toy.resume(tmp_path, from_stage="search", log=log).cost == 0
    assert log.stages == ["search", "polish", "check"]
    assert toy.stored(tmp_path / "earlier-1" / "plan.txt") == first.plan


def test_a_bad_edit_is_refused_and_changes_nothing(tmp_path):
    toy.solve(tmp_path)
    toy.edit(tmp_path / "build.json", data=[1, 2])
    before = sorted(tmp_path.iterdir())
    with pytest.raises(InputError, match=r"build\.json: the numbers are not the instance's"):
        toy.resume(tmp_path, from_stage="search")
    with pytest.raises(InputError, match="choose one of count, build"):
        toy.resume(tmp_path, from_stage="serach")
    assert sorted(tmp_path.iterdir()) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_editor_may_change_the_encoding(tmp_path, encoding):
    first = toy.solve(tmp_path)
    for path in tmp_path.glob("*.json"):
        path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert toy.resume(tmp_path, from_stage="polish").plan == first.plan


def test_an_edited_instance_needs_every_stage_again(tmp_path):
    toy.solve(tmp_path)
    toy.edit(tmp_path / "parse.json", data={"name": "thirty", "values": []})
    with pytest.raises(InputError, match="there are no numbers"):
        toy.resume(tmp_path, from_stage="count")
    toy.edit(tmp_path / "parse.json", data={"name": "thirty", "values": [3, 1, 2]})
    with pytest.raises(InputError, match=r"was changed.*rerun from the stage count"):
        toy.resume(tmp_path)
    assert toy.resume(tmp_path, from_stage="count").plan == [1, 2, 3]
    assert toy.resume(tmp_path).plan == [1, 2, 3]


def test_a_checkpoint_of_another_instance_is_refused_by_name(tmp_path):
    toy.solve(tmp_path / "ours")
    toy.solve(tmp_path / "theirs", instance=toy.Numbers(name="pair", values=[2, 1]))
    shutil.copy(tmp_path / "theirs" / "polish.json", tmp_path / "ours")
    with pytest.raises(InputError, match=r'belongs to the instance "pair".*this run is of "thirty"'):
        toy.resume(tmp_path / "ours")


def test_a_checkpoint_from_a_later_release_is_refused_and_left_alone(tmp_path):
    toy.solve(tmp_path)
    toy.edit(tmp_path / "polish.json", version=99)
    with pytest.raises(InputError, match=r"version 99.*upgrade"):
        toy.resume(tmp_path)
    assert (tmp_path / "polish.json").exists()


def test_a_folder_with_no_run_is_refused(tmp_path):
    with pytest.raises(InputError, match="is not a run folder"):
        toy.resume(tmp_path / "nothing")
    assert not list(tmp_path.iterdir())
