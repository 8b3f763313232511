"""`shunter junction check` and `shunter junction report`."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument

from pipeline.cli.checking import check_and_show, report_and_show
from pipeline.cli.junction.options import (
    Delays,
    JunctionName,
    PlanFile,
    SetSafety,
    Shares,
    open_changed,
    shares_in,
)
from pipeline.cli.options import Json, Page
from pipeline.cli.terminal import guarded, say_json, say_rows
from pipeline.junction.problem import ROUTE
from pipeline.junction.summary import junction_facts, junction_rows
from pipeline.run import Problem
from shunter.errors import InputWarning
from shunter.junction import Plan, Routing, read_plan
from shunter.junction.saturation import require_class


def check(
    junction: JunctionName,
    plan: Annotated[Path | None, Argument(metavar="[PLAN]", help="From route or saturate.")] = None,
    overrides: SetSafety = None,
    delays: Delays = None,
    shares: Shares = None,
    as_json: Json = False,
) -> None:
    """Check a plan in continuous time, or validate a junction alone."""
    with guarded(as_json):
        model, source = open_changed(junction, overrides, delays)
        if plan:
            check_and_show(_holding_to(shares_in(shares)), Routing(model), source, plan, as_json)
        elif as_json:
            say_json(
                {"valid": True, "instance": model.name, "generated": model.generated, **junction_facts(model)}
            )
        else:
            size = ", ".join(f"{count:,} {name}" for name, count in junction_facts(model).items())
            say_rows([*junction_rows(model), ("Size", size)])


def report(
    junction: JunctionName,
    plan: PlanFile,
    output: Page = None,
    overrides: SetSafety = None,
    delays: Delays = None,
    shares: Shares = None,
    as_json: Json = False,
) -> None:
    """Draw a plan's blocking times, as one HTML page that works offline."""
    with guarded(as_json):
        model, source = open_changed(junction, overrides, delays)
        report_and_show(_holding_to(shares_in(shares)), Routing(model), source, plan, output, as_json)


def _holding_to(shares: dict[str, float]) -> Problem:
    """The problem whose plans must keep these shares, besides those that they record."""

    def read(path: Path, routing: Routing) -> Plan:
        plan, services = read_plan(path), (*routing.junction.flows, *routing.junction.trains)
        for name in shares:
            require_class(name, list(dict.fromkeys(it.label for it in services)))
        if "share" in plan.bound_over and not shares:
            cause = (
                "plans of version 1 do not record their shares; give them with --share to have them checked"
            )
            warnings.warn(InputWarning(f"{path}: {cause}"), stacklevel=1)
        return plan.replace(shares=plan.shares | shares)

    return replace(ROUTE, read_plan=read)
