"""How every command that solves starts its run, and how it ends."""

import math
import shlex
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from typer import Context

from pipeline.cli.checking import show_verdict
from pipeline.cli.display import watching
from pipeline.cli.terminal import printable, tell
from pipeline.errors import RunError
from pipeline.outputs import OutputFile, plan_output
from pipeline.problems import find_problem
from pipeline.result import Result
from pipeline.run import (
    CheckedPlan,
    Problem,
    Run,
    Settings,
    Source,
    Watcher,
    continue_run,
    new_run_folder,
    start_run,
)
from pipeline.run.folder import Folder
from pipeline.run.saved import SavedRun

WIDEST_GAP = 0.5
"""A wider one tells of the bound and not of the plan, so the summary leaves it out."""


def solve_and_show(
    context: Context,
    problem: Problem,
    instance: Any,
    source: Source,
    settings: Settings,
    *,
    run_dir: Path | None,
    output: Path | None,
    as_json: bool,
    starting_plan: Any = None,
) -> None:
    out = plan_output(output, problem, instance, source, settings.method, run_dir) if output else None
    folder = run_dir or new_run_folder(instance.name)

    def start(watcher: Watcher) -> Run:
        watcher.note(f"Solving {instance.name} in {folder}.")
        return start_run(problem, instance, source, settings, folder, watcher, context.obj, starting_plan)

    _execute(start, out, as_json)


def resume_and_show(
    context: Context,
    folder: Path,
    seconds: float | None,
    from_stage: str | None,
    output: Path | None,
    as_json: bool,
) -> None:
    out = None
    if output:
        saved = SavedRun(Folder.of_run(folder), find_problem)
        source, method = saved.header.instance.source, saved.header.settings.method
        out = plan_output(output, saved.problem, saved.instance, source, method, folder)
    _execute(
        lambda watcher: continue_run(find_problem, folder, seconds, from_stage, watcher, context.obj),
        out,
        as_json,
    )


def _execute(ready: Callable[[Watcher], Run], output: OutputFile | None, as_json: bool) -> None:
    with ExitStack() as until_delivered:
        with watching() as watcher:
            run = ready(watcher)
            result = run.execute(until_delivered)
        _finish(run, result, output, as_json)


def _finish(run: Run, result: Result, output: OutputFile | None, as_json: bool) -> None:
    """Write the plan and the report, print the result, and exit if it is infeasible."""
    from pipeline.reports.of_run import write_run_report

    again = f"shunter resume {shlex.quote(str(result.run_dir))}"
    plan_file = _deliver(run, result, output, again) if result.feasible else None
    if result.interrupted:
        tell(f"Interrupted. To go on: {again}")
    report = write_run_report(run, result)

    settings = run.store.progress.settings
    frozen = settings.frozen_until
    frozen_until = None if frozen is None else run.problem.format_time(run.instance, frozen)
    facts = {
        "status": result.status,
        "bound": None if result.bound == math.inf else result.bound,
        "gap": result.gap,
        "fewest_moves": result.fewest_moves,
        "best_among": result.best_among,
        "interrupted": result.interrupted,
        "method": settings.method,
        "seed": settings.seed,
        "frozen_until": frozen_until,
        "seconds": result.seconds,
        "stage_seconds": result.stage_seconds,
        "plan": printable(plan_file),
        "report": printable(report),
        "run_dir": printable(result.run_dir),
    }
    rows = {
        "Status": _status(run.problem, result),
        "Gap": result.bound
        and result.gap
        and result.gap < WIDEST_GAP
        and f"no plan is better by more than {math.ceil(1000 * result.gap) / 10}%",
        "Frozen until": frozen_until,
        "Time": f"{result.seconds:,.1f} s",
        "Plan file": str(plan_file or "none, as no feasible plan was found"),
        "Report": run.problem.page and str(report or "none, as it could not be written"),
        "Run folder": str(result.run_dir),
    }
    source = run.store.header.instance.source
    checked = CheckedPlan(
        run.instance,
        source,
        result.plan,
        result.verdict,
        knock_on=result.knock_on,
        fewest_moves=result.fewest_moves,
    )
    show_verdict(run.problem, checked, facts, [(name, text) for name, text in rows.items() if text], as_json)


def _deliver(run: Run, result: Result, output: OutputFile | None, again: str) -> Path:
    if output:
        try:
            output.write_by(lambda path: run.problem.write_plan(result.plan, path, run.instance))
        except OSError as error:
            kept = (
                f"the plan is in {result.plan_file}" if result.plan_file else f"make room, then run: {again}"
            )
            raise RunError(f"cannot write {output.path}: {error.strerror}; {kept}") from None
        return output.path
    if not result.plan_file:
        raise RunError(f"the plan could not be written to {result.run_dir}; make room, then run: {again}")
    return result.plan_file


def _status(problem: Problem, result: Result) -> str | None:
    among = f"; the best among {result.best_among}" if result.best_among else ""
    if (bound := result.bound) is None:
        return result.status + among if among else None
    return {
        "optimal": "optimal, proven",
        "infeasible": "infeasible, proven",
        "feasible": f"feasible, with a bound of {0 - bound if problem.maximises else bound:,.10g}{among}",
        "unknown": "unknown: no plan was found, and none is ruled out",
    }[result.status]
