"""Finds where a run stopped, or winds it back to a stage."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.run.checkpoint import write_document
from pipeline.run.folder import Folder
from pipeline.run.problem import BOUND, CHECK, PARSE, PLAN, Problem, Stage
from pipeline.run.progress import Watcher
from pipeline.run.runner import Run
from pipeline.run.saved import SavedRun
from pipeline.run.settings import with_time_limit
from pipeline.run.store import Store
from shunter.errors import InputError
from shunter.tables import quote


class ResumePoint(NamedTuple):
    position: int
    """The number of stages, after parse, that need not run again."""
    values: dict[str, Any]
    restarts: dict[str, Any]


def continue_run(
    find_problem: Callable[[str], Problem],
    path: Path,
    seconds: float | None,
    from_stage: str | None,
    watcher: Watcher,
    started: float,
) -> Run:
    """With `seconds`, the run has that long from `started`. The folder changes only once all is valid."""
    folder = Folder.of_run(path)
    with folder.claiming():
        saved = SavedRun(folder, find_problem)
        if saved.edited and from_stage != saved.stages[0].name:
            raise InputError(
                f"{folder.finished(PARSE)}: the instance {quote(saved.header.instance.name)} was changed, so "
                f"the later checkpoints are for another one; rerun from the stage {saved.stages[0].name}"
            )
        store = Store(folder, saved.header, saved.progress())
        progress, first = store.progress, saved.header.settings
        given = None if from_stage is None else first
        if seconds is not None:
            given = with_time_limit(first, seconds)

        if from_stage is None:
            start = _where_it_stopped(saved, search_again=seconds is not None)
        else:
            start = _wind_back(saved, store, from_stage)
        if given:
            limit = None if given.time_limit is None else progress.seconds + given.time_limit
            progress.settings = given.model_copy(update={"time_limit": limit})
        write_document(folder.progress, progress.as_document())
        _reopen(saved, start)
        for stage in saved.stages[: start.position]:
            # No stage needs a bound, so a run can go on without one.
            if (
                stage.makes.name == BOUND
                and (bound := saved.salvage(stage, folder.finished(stage.name))) is not None
            ):
                start.values[BOUND] = bound

    stages = saved.stages[start.position :]
    watcher.note(f"Resuming {path} at the stage {stages[0].name if stages else CHECK}.")
    if BOUND not in start.values and any(stage.searches for stage in stages):
        # The run may have been stopped while the bound was still being worked out beside the search.
        stages = (*(stage for stage in saved.stages[: start.position] if stage.share_beside), *stages)
    return Run(
        problem=saved.problem,
        instance=saved.instance,
        store=store,
        watcher=watcher,
        stages=stages,
        kernel=saved.kernel,
        origin=started - progress.seconds,
        values=start.values,
        restarts=start.restarts,
    )


def _where_it_stopped(saved: SavedRun, *, search_again: bool) -> ResumePoint:
    """The latest stage for which all that is needed can be read."""
    stages, folder = saved.stages, saved.folder
    searches = [position for position, stage in enumerate(stages) if stage.searches]
    latest = searches[-1] if search_again and searches else len(stages)
    restarts = {}
    for position in range(latest, -1, -1):
        restarted = False
        if position in searches:
            stage = stages[position]
            for path in (folder.finished(stage.name), folder.best(stage.name)):
                if (value := saved.salvage(stage, path)) is not None:
                    restarts[stage.name], restarted = value, True
                    break
        if position and (restarted or folder.finished(stages[position - 1].name).exists()):
            makers = _makers(stages, position, restarted=restarted)
            values = {maker.makes.name: saved.salvage(maker, folder.finished(maker.name)) for maker in makers}
            if all(value is not None for value in values.values()):
                return ResumePoint(position, values, restarts)
    return ResumePoint(0, {} if stages[0].name in restarts else saved.given(), restarts)


def _wind_back(saved: SavedRun, store: Store, from_stage: str) -> ResumePoint:
    """Validate the checkpoints that a stage needs, and set aside all that came of it."""
    folder, names = saved.folder, [*(stage.name for stage in saved.stages), CHECK]
    if from_stage not in names:
        raise InputError(f"cannot rerun from {quote(from_stage)}; choose one of {', '.join(names)}")
    position = names.index(from_stage)
    values = saved.given() if position == 0 else {}
    for maker in _makers(saved.stages, position, restarted=False):
        path = folder.finished(maker.name)
        if not path.exists():
            raise InputError(f"cannot rerun from {from_stage}: the stage {maker.name} has not finished")
        values[maker.makes.name] = saved.load(maker, path)

    rerun = names[position:]
    files = [file for name in reversed(rerun) for file in (folder.finished(name), folder.best(name))]
    folder.set_aside([*files, folder.path / saved.problem.plan_file], "earlier")
    store.progress.forget(rerun)
    if saved.edited:
        write_document(folder.finished(PARSE), store.checkpoint(PARSE, saved.data))
    return ResumePoint(position, values, {})


def _makers(stages: Sequence[Stage], position: int, *, restarted: bool) -> list[Stage]:
    """The earlier stages whose results are needed from here on."""
    made = {stages[position].makes.name} if restarted else set()
    needed: set[str] = set()
    for stage in stages[position:]:
        needed |= set(stage.needs) - made
        made.add(stage.makes.name)
    needed |= {PLAN} - made
    latest = {stage.makes.name: stage for stage in stages[:position]}
    return [stage for name, stage in latest.items() if name in needed]


def _reopen(saved: SavedRun, start: ResumePoint) -> None:
    """Mark the stages to come as unfinished, last first, so that a kill at any moment leaves a sound run."""
    folder, coming = saved.folder, saved.stages[start.position :]
    if not coming:
        return
    stale = [CHECK, *(stage.name for stage in reversed(coming) if stage.name not in start.restarts)]
    folder.set_aside(map(folder.finished, stale), "earlier")
    for name in start.restarts:
        if folder.finished(name).exists():
            folder.finished(name).replace(folder.best(name))
