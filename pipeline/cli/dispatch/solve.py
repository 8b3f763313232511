"""`shunter dispatch solve`."""

from typing import Annotated

from typer import Context, Option

from pipeline.cli.dispatch.options import Delays, ProblemFile
from pipeline.cli.options import Iterations, Json, Output, RunDir, Seed, TimeLimit, Workers
from pipeline.cli.running import solve_and_show
from pipeline.cli.terminal import guarded
from pipeline.dispatch.lookup import open_instance
from pipeline.dispatch.problem import DISPATCH
from pipeline.run import choose_settings


def solve(
    context: Context,
    problem: ProblemFile,
    delays: Delays = None,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    output: Output = None,
    run_dir: RunDir = None,
    iterations: Iterations = None,
    method: Annotated[
        str,
        Option(metavar="best|cp|milp", help="cp is the paper's model, and milp the one it compares with."),
    ] = "best",
    as_json: Json = False,
) -> None:
    """Find the solution with the least delay, saving checkpoints along the way."""
    with guarded(as_json):
        settings = choose_settings(DISPATCH, method, time_limit, iterations, seed, workers)
        instance, source = open_instance(problem, delays)
        solve_and_show(
            context, DISPATCH, instance, source, settings, run_dir=run_dir, output=output, as_json=as_json
        )
