"""`shunter junction pack`."""

from typing import Annotated

from typer import Argument, Context, Option

from pipeline.cli.options import Iterations, Json, Output, RunDir, Seed, TimeLimit, Workers
from pipeline.cli.running import solve_and_show
from pipeline.cli.terminal import guarded
from pipeline.problems import find_problem
from pipeline.run import choose_settings


def pack(
    context: Context,
    file: Annotated[
        str,
        Argument(
            metavar="FILE", help="m n, then n weights, then each constraint's count and columns from 1."
        ),
    ],
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    output: Output = None,
    run_dir: RunDir = None,
    iterations: Iterations = None,
    method: Annotated[
        str, Option(metavar="best|grasp", help="grasp, also called paper, is the published heuristic.")
    ] = "best",
    as_json: Json = False,
) -> None:
    """Solve a set packing problem: the heaviest columns with at most one in any constraint."""
    with guarded(as_json):
        problem = find_problem("pack")
        settings = choose_settings(problem, method, time_limit, iterations, seed, workers)
        instance, source = problem.read(file)
        solve_and_show(
            context, problem, instance, source, settings, run_dir=run_dir, output=output, as_json=as_json
        )
