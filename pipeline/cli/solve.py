"""`shunter solve` and `shunter resume`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from pipeline.cli.display import watching
from pipeline.cli.options import InstanceName, Json, Output, Seed, Set, parameters_of
from pipeline.cli.terminal import guarded, printable, tell
from pipeline.cli.verdict import show_verdict
from pipeline.errors import RunError
from pipeline.problems import find_problem
from pipeline.result import Result
from pipeline.run import Run, choose_settings, continue_run, new_run_folder, start_run
from pipeline.site.lookup import find_latest_run, set_parameters
from pipeline.site.replanning import for_replanning, starting_plan
from shunter.clock import format_instant
from shunter.errors import InputError


def solve(
    context: Context,
    instance: InstanceName,
    time_limit: Annotated[
        float | None,
        Option(
            "--time-limit", "-t", metavar="SECONDS", help="Wall time.  [default: 60; none with --iterations]"
        ),
    ] = None,
    seed: Seed = 0,
    workers: Annotated[
        int | None, Option("--workers", "-j", metavar="N", help="Threads that search.  [default: all cores]")
    ] = None,
    output: Output = None,
    run_dir: Annotated[
        Path | None, Option(metavar="FOLDER", help="The run's folder.  [default: a new one in runs/]")
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Stop after N steps: exactly repeatable with one worker.")
    ] = None,
    method: Annotated[
        str, Option(metavar="best|paper", help="paper is the two-phase method alone.")
    ] = "best",
    overrides: Set = None,
    start_from: Annotated[
        Path | None, Option(metavar="PLAN", help="Start from this plan, and keep what is still valid.")
    ] = None,
    freeze_until: Annotated[
        str | None, Option(metavar="TIME", help='Change none of its events before a time like "d4 06:00".')
    ] = None,
    as_json: Json = False,
) -> None:
    """Plan an instance, saving checkpoints along the way."""
    with guarded(as_json):
        problem = find_problem("site")
        settings = choose_settings(problem, method, time_limit, iterations, seed, workers)
        settings = for_replanning(settings, start_from, freeze_until)
        parameters = parameters_of(overrides)
        _prepare(output)
        model, source = set_parameters(*problem.read(instance), parameters)
        plan = starting_plan(start_from)
        folder = run_dir or new_run_folder(model.name)
        with watching() as watcher:
            watcher.note(f"Solving {model.name} in {folder}.")
            run = start_run(problem, model, source, settings, folder, watcher, context.obj, plan)
            result = run.execute()
        _finish(run, result, output, as_json)


def resume(
    context: Context,
    run_dir: Annotated[
        str, Argument(metavar="RUN_DIR", help="The run's folder; with --latest, an instance.")
    ],
    time_limit: Annotated[
        float | None,
        Option("--time-limit", "-t", metavar="SECONDS", help="More time.  [default: what the run had left]"),
    ] = None,
    output: Output = None,
    from_stage: Annotated[
        str | None,
        Option("--from", metavar="STAGE", help="Rerun from this stage, with the checkpoints before it."),
    ] = None,
    latest: Annotated[bool, Option("--latest", help="Take the instance's latest run in runs/.")] = False,
    as_json: Json = False,
) -> None:
    """Continue a stopped run, or give a finished one more time."""
    with guarded(as_json):
        _prepare(output)
        folder = find_latest_run(run_dir) if latest else Path(run_dir)
        with watching() as watcher:
            run = continue_run(find_problem, folder, time_limit, from_stage, watcher, context.obj)
            result = run.execute()
        _finish(run, result, output, as_json)


def _prepare(output: Path | None) -> None:
    """Find out before the run, not after it, whether the plan can be written."""
    if output is None:
        return
    if output.is_dir():
        raise InputError(f"{output} is a folder; name a file for the plan")
    output.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(output if output.exists() else output.parent, os.W_OK):
        raise InputError(f"{output} is read-only, or its folder is; choose another place for the plan")


def _write_report(run: Run, result: Result) -> Path | None:
    from pipeline.site.report.of_run import write_run_report

    return write_run_report(run, result)


def _finish(run: Run, result: Result, output: Path | None, as_json: bool) -> None:
    again = f"shunter resume {shlex.quote(str(result.run_dir))}"
    plan_file = result.plan_file
    if result.feasible and output:
        try:
            run.problem.write_plan(result.plan, output)
        except OSError as error:
            kept = f"the plan is in {plan_file}" if plan_file else f"make room, then run: {again}"
            raise RunError(f"cannot write {output}: {error.strerror}; {kept}") from None
        plan_file = output
    if result.feasible and not plan_file:
        raise RunError(f"the plan could not be written to {result.run_dir}; make room, then run: {again}")
    if result.interrupted:
        tell(f"Interrupted. To go on: {again}")
    report = _write_report(run, result)

    settings = run.store.progress.settings
    frozen_until = None if settings.frozen_until is None else format_instant(settings.frozen_until)
    facts = {
        "status": result.status,
        "bound": result.bound,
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
    rows = [
        *([("Frozen until", frozen_until)] if frozen_until else []),
        ("Time", f"{result.seconds:,.1f} s"),
        ("Plan file", str(plan_file or "none, as no feasible plan was found")),
        ("Report", str(report or "none, as it could not be written")),
        ("Run folder", str(result.run_dir)),
    ]
    show_verdict(run.instance, run.store.header.instance.source, result.verdict, facts, rows, as_json)
