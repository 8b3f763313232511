"""`shunter solve` and `shunter resume`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Option

from pipeline.cli.options import Iterations, Json, Output, RunDir, Seed, TimeLimit, Workers
from pipeline.cli.running import resume_and_show, solve_and_show
from pipeline.cli.site.options import InstanceName, Set, parameters_of
from pipeline.cli.terminal import guarded
from pipeline.run import choose_settings
from pipeline.site.lookup import find_latest_run, open_instance
from pipeline.site.problem import SITE
from pipeline.site.start_from import carried_by, set_up_run
from shunter.site.news import News, parameters_in


def solve(
    context: Context,
    instance: InstanceName,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    output: Output = None,
    run_dir: RunDir = None,
    iterations: Iterations = None,
    method: Annotated[
        str, Option(metavar="best|paper", help="paper is the two-phase method alone.")
    ] = "best",
    overrides: Set = None,
    news: News = (),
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
        settings = choose_settings(SITE, method, time_limit, iterations, seed, workers)
        parameters = parameters_in(carried_by(start_from)) | parameters_of(overrides)
        model, source, settings, plan = set_up_run(
            *open_instance(instance, parameters), settings, news, start_from, freeze_until
        )
        solve_and_show(
            context,
            SITE,
            model,
            source,
            settings,
            run_dir=run_dir,
            output=output,
            as_json=as_json,
            starting_plan=plan,
        )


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
        folder = find_latest_run(run_dir) if latest else Path(run_dir)
        resume_and_show(context, folder, time_limit, from_stage, output, as_json)
