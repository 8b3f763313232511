"""The parse stage: a new run, with its instance in its first checkpoint."""

import time
from pathlib import Path
from typing import Any

from pipeline.run.checkpoint import Header, InstanceLabel, Source, digest, write_document
from pipeline.run.folder import Folder
from pipeline.run.problem import PARSE, PLAN, START, Problem
from pipeline.run.progress import Progress, Watcher
from pipeline.run.runner import Run
from pipeline.run.settings import DEFAULT_SECONDS, REPLAN, Settings, valid_settings
from pipeline.run.store import Store
from shunter.errors import InputError
from shunter.tables import quote


def choose_settings(
    problem: Problem,
    method: str | None,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    workers: int | None,
) -> Settings:
    """Fill in the default method and time limit, and raise `InputError` for a choice that makes no sense."""
    methods = [name for name in problem.methods if name != REPLAN]
    method = methods[0] if method is None else method
    if method not in methods:
        raise InputError(f"there is no method {quote(str(method))}; choose {' or '.join(methods)}")
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    return valid_settings(
        method=method, time_limit=time_limit, iterations=iterations, seed=seed, workers=workers
    )


def start_run(
    problem: Problem,
    instance: Any,
    source: Source,
    settings: Settings,
    path: Path | None,
    watcher: Watcher,
    started: float,
    starting_plan: Any = None,
) -> Run:
    """The time limit runs from `started`. With no `path`, the run writes nothing."""
    data = problem.encode_instance(instance)
    label = InstanceLabel(name=instance.name, sha256=digest(data), source=source)
    header = Header(problem=problem.name, instance=label, settings=settings)
    method = problem.methods[settings.method]()
    folder = Folder(path) if path else None
    store = Store(folder, header, Progress(settings=settings))
    if folder:
        with folder.claiming():
            _refuse_to_overwrite(folder, folder.files(problem, method))
            if starting_plan is not None and problem.starting_plan:
                # First, since the run counts as begun once it has its instance.
                plan_data = problem.starting_plan.encode(starting_plan)
                write_document(folder.finished(START), store.checkpoint(START, plan_data))
            write_document(folder.finished(PARSE), store.checkpoint(PARSE, data))
    seconds = round(time.monotonic() - started, 3)
    store.progress.stage_seconds[PARSE] = seconds
    watcher.stage_finished(PARSE, seconds, None)
    return Run(
        problem=problem,
        instance=instance,
        store=store,
        watcher=watcher,
        stages=method.stages,
        kernel=method.kernel,
        origin=started,
        values={} if starting_plan is None else {PLAN: starting_plan},
    )


def _refuse_to_overwrite(folder: Folder, files: list[Path]) -> None:
    if folder.finished(PARSE).exists():
        raise InputError(f"{folder.path} already holds a run; resume it, or choose another run folder")
    for file in filter(Path.exists, files):
        raise InputError(f"{file} would be overwritten; choose another run folder")
