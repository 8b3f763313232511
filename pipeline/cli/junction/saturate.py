"""`shunter junction saturate`."""

import math
from pathlib import Path
from typing import Annotated

from typer import Context, Option

from pipeline.cli.junction.inputs import JunctionName, SetSafety, open_changed
from pipeline.cli.options import Iterations, Json, Output, RunDir, Seed, TimeLimit, Workers
from pipeline.cli.running import solve_and_show
from pipeline.cli.terminal import guarded, tell
from pipeline.problems import find_problem
from pipeline.run import choose_settings, new_run_folder
from shunter.errors import InputError
from shunter.junction import Junction, write_junction
from shunter.junction.model import LATEST
from shunter.junction.saturation import Saturation, flows_of_timetable, require_class
from shunter.tables import quote

JUNCTION_FILE = "junction.json"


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
    shares: Annotated[
        list[str] | None,
        Option("--share", metavar="CLASS=SHARE", help="A least share, as in intercity=30%. Repeatable."),
    ] = None,
    classes: Annotated[
        list[str] | None,
        Option("--class", metavar="CLASS", help="Run only this class. Repeatable.  [default: all]"),
    ] = None,
    period: Annotated[
        float | None, Option(metavar="SECONDS", help="In which trains enter.  [default: the junction's]")
    ] = None,
    overrides: SetSafety = None,
    as_json: Json = False,
) -> None:
    """Fit the most trains through a junction in a period."""
    with guarded(as_json):
        problem = find_problem("saturate")
        settings = choose_settings(problem, method, time_limit, iterations, seed, workers)
        given, source = open_changed(name, overrides, None)
        junction = _with_period(_with_flows(given, classes or []), period)
        saturation = Saturation(junction=junction, shares=dict(map(_share, shares or ())))
        problem.validate(saturation)
        folder = run_dir or new_run_folder(junction.name)
        solve_and_show(
            context, problem, saturation, source, settings, run_dir=folder, output=output, as_json=as_json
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


def _with_period(junction: Junction, period: float | None) -> Junction:
    if period is not None and not 0 < period <= LATEST:
        raise InputError(f"the period is {period:g} s; it must be above 0, and at most {LATEST:,}")
    return junction if period is None else junction.replace(period=period)


def _share(text: str) -> tuple[str, float]:
    name, _, number = text.rpartition("=")
    try:
        share = float(number.removesuffix("%")) / (100 if number.endswith("%") else 1)
    except ValueError:
        share = math.nan
    if not name or not 0 <= share <= 1:
        raise InputError(
            f"--share {quote(text)} is not a share; write it like intercity=30% or intercity=0.3"
        )
    return name, share


def _keep(junction: Junction, path: Path) -> None:
    """The plan is not one of the junction as it was given, so `check` and `report` need this one."""
    if not path.exists():
        write_junction(junction, path)
        tell(f"To check or draw this plan, use the junction in {path}.")
