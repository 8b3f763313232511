"""`shunter junction route`."""

from dataclasses import replace
from typing import Annotated

from pydantic import ValidationError
from typer import Context, Option

from pipeline.cli.junction.inputs import Delays, JunctionName, SetSafety, open_changed
from pipeline.cli.options import Iterations, Json, Output, RunDir, Seed, TimeLimit
from pipeline.cli.running import solve_and_show
from pipeline.cli.terminal import guarded
from pipeline.junction.route import ROUTE
from pipeline.run import choose_settings
from shunter.documents import validation_faults
from shunter.errors import InputError
from shunter.junction import Routing


def route(
    context: Context,
    junction: JunctionName,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Annotated[int | None, Option("--workers", "-j", metavar="N", help="It needs only one.")] = None,
    output: Output = None,
    run_dir: RunDir = None,
    iterations: Iterations = None,
    grid: Annotated[
        float | None,
        Option(
            metavar="SECONDS", help="A period.  [default: 15; for a small problem 1, if more trains then fit]"
        ),
    ] = None,
    merge: Annotated[bool, Option(help="Count near-identical paths as one.")] = True,
    tree_size: Annotated[
        int | None, Option(metavar="ARCS", help="The most for one route.  [default: a share of 6,000,000]")
    ] = None,
    overrides: SetSafety = None,
    delays: Delays = None,
    as_json: Json = False,
) -> None:
    """Route as many of the timetable's trains as fit, and explain the others."""
    with guarded(as_json):
        settings = choose_settings(ROUTE, None, time_limit, iterations, seed, workers)
        model, source = open_changed(junction, overrides, delays)
        if not model.trains:
            raise InputError(f'{junction}: has no "trains" to route; for its flows, use saturate')
        try:
            routing = Routing(model, merge=merge, tree_size=tree_size)
            if grid is not None:
                routing = replace(routing, grid=grid, refine=False)
        except ValidationError as error:
            faults = validation_faults(error)
            raise InputError(
                *(f"--{str(at[0]).replace('_', '-')}: {cause}" for at, cause in faults)
            ) from None
        solve_and_show(
            context, ROUTE, routing, source, settings, run_dir=run_dir, output=output, as_json=as_json
        )
