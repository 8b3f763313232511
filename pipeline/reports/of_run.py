"""The report and the table of calls that a run leaves in its folder."""

import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from pipeline.errors import RunWarning
from pipeline.result import Result, Sample
from pipeline.run import CheckedPlan, Run
from pipeline.run.checkpoint import read_document
from pipeline.run.folder import Folder
from pipeline.run.progress import Progress
from shunter.errors import InputError
from shunter.tables import write_text

GRACE_SECONDS = 0.6
"""By which a report is meant to pass the time limit, at most. A run should end within a second of it."""
MOST_SECONDS, HURRIED_SECONDS = 5.0, 1.0
"""For what a report works out, however much time is left; and after an interrupt."""


def write_run_report(run: Run, result: Result) -> Path | None:
    """None if it could not be written, which costs the run nothing else."""
    if not result.run_dir or not run.problem.page:
        return None
    deadline = time.monotonic() + (HURRIED_SECONDS if result.interrupted else MOST_SECONDS)
    if limit := run.store.progress.settings.time_limit:
        deadline = min(
            deadline, run.origin + limit + GRACE_SECONDS - run.problem.drawing_seconds(run.instance)
        )
    folder, source = Folder(result.run_dir), run.store.header.instance.source
    checked = CheckedPlan(
        run.instance, source, result.plan, result.verdict, result.history, deadline, result.knock_on
    )
    if run.problem.call_table:
        _write(folder.calls, run.problem.call_table, checked)
    return _write(folder.report, run.problem.page, checked)


def _write(path: Path, content: Callable[[CheckedPlan], str], checked: CheckedPlan) -> Path | None:
    try:
        write_text(path, content(checked))
    except Exception as error:
        warnings.warn(RunWarning(f"cannot write {path}: {error}; the plan is not affected"), stacklevel=1)
        return None
    return path


def history_of(plan_file: Path, cost: float) -> list[Sample]:
    """Cost against time, if the plan lies in a run's folder and is that run's result."""
    path = Folder(plan_file.parent).progress
    if path.is_file():
        with suppress(InputError, ValidationError):
            progress = Progress.model_validate(read_document(path))
            return progress.history if progress.plan_cost == cost else []
    return []
