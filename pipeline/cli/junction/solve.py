"""`shunter junction route`, `pack` and `saturate`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from pydantic import ValidationError
from typer import Argument, Context, Option

from pipeline.cli.junction.options import (
    Delays,
    JunctionName,
    SetSafety,
    Shares,
    open_changed,
    seconds_in,
    shares_in,
)
from pipeline.cli.options import Iterations, Json, Output, RunDir, Seed, TimeLimit, Workers
from pipeline.cli.running import solve_and_show
from pipeline.cli.terminal import guarded, tell
from pipeline.junction.problem import PACK, ROUTE, SATURATE
from pipeline.run import choose_settings, new_run_folder
from shunter.documents import validation_faults
from shunter.errors import InputError
from shunter.junction import Junction, Routing, write_junction
from shunter.junction.model import LATEST
from shunter.junction.saturation import Saturation, flows_of_timetable, require_class

JUNCTION_FILE = "junction.json"


def route(
    context: Context,
    junction: JunctionName,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    output: Output = None,
    run_dir: RunDir = None,
    iterations: Iterations = None,
    grid: Annotated[
        str | None,
        Option(metavar="SECONDS", help="A period.  [default: 15, and then 1 if trains are left out]"),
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
                routing = replace(routing, grid=seconds_in("--grid", grid), refine=False)
        except ValidationError as error:
            faults = validation_faults(error)
            raise InputError(
                *(f"--{str(at[0]).replace('_', '-')}: {cause}" for at, cause in faults)
            ) from None
        solve_and_show(
            context, ROUTE, routing, source, settings, run_dir=run_dir, output=output, as_json=as_json
        )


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
        settings = choose_settings(PACK, method, time_limit, iterations, seed, workers)
        instance, source = PACK.read(file)
        solve_and_show(
            context, PACK, instance, source, settings, run_dir=run_dir, output=output, as_json=as_json
        )


def saturate(
    context: Context,
    name: JunctionName,
    time_limit: TimeLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    output: Output = None,
    run_dir: RunDir = None,
    iterations: Iterations = None,
    method: Annotated[
        str, Option(metavar="hybrid|greedy|grasp", help="greedy and grasp are the published methods alone.")
    ] = "hybrid",
    shares: Shares = None,
    classes: Annotated[
        list[str] | None,
        Option("--class", metavar="CLASS", help="Run only this class. Repeatable.  [default: all]"),
    ] = None,
    period: Annotated[
        str | None, Option(metavar="DURATION", help="In which trains enter.  [default: the junction's]")
    ] = None,
    overrides: SetSafety = None,
    as_json: Json = False,
) -> None:
    """Fit the most trains through a junction in a period."""
    with guarded(as_json):
        settings = choose_settings(SATURATE, method, time_limit, iterations, seed, workers)
        given, source = open_changed(name, overrides, None)
        junction = _with_flows(given, classes or [])
        if period is not None:
            junction = _with_period(junction, seconds_in("--period", period))
        saturation = Saturation(junction=junction, shares=shares_in(shares))
        SATURATE.validate(saturation)
        folder = run_dir or new_run_folder(junction.name)
        solve_and_show(
            context, SATURATE, saturation, source, settings, run_dir=folder, output=output, as_json=as_json
        )
        if not given.flows or junction.period != given.period:
            _keep(junction, folder / JUNCTION_FILE)


def _with_flows(junction: Junction, classes: list[str]) -> Junction:
    if not junction.flows and junction.trains:
        junction = junction.replace(flows=flows_of_timetable(junction), trains=())
        tell(f"{junction.name} has no flows, so each kind of train in its timetable makes one.")
    for name in classes:
        require_class(name, Saturation(junction=junction).classes)
    return junction.replace(flows=[flow for flow in junction.flows if flow.label in classes or not classes])


def _with_period(junction: Junction, period: float) -> Junction:
    if not 0 < period <= LATEST:
        raise InputError(f"the period is {period:g} s; it must be above 0, and at most {LATEST:,}")
    return junction.replace(period=period)


def _keep(junction: Junction, path: Path) -> None:
    """The plan is not one of the junction as it was given, so `check` and `report` need this one."""
    if not path.exists():
        write_junction(junction, path)
        tell(f"To check or draw this plan, use the junction in {path}.")
