"""`shunter junction check` and `shunter junction report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from pipeline.cli.checking import check_and_show, report_and_show
from pipeline.cli.junction.options import Delays, JunctionName, PlanFile, SetSafety, open_changed
from pipeline.cli.options import Json, Page
from pipeline.cli.terminal import guarded, say_json, say_rows
from pipeline.junction.problem import ROUTE
from pipeline.junction.summary import junction_facts, junction_rows
from shunter.junction import Routing


def check(
    junction: JunctionName,
    plan: Annotated[Path | None, Argument(metavar="[PLAN]", help="From route or saturate.")] = None,
    overrides: SetSafety = None,
    delays: Delays = None,
    as_json: Json = False,
) -> None:
    """Check a plan in continuous time, or validate a junction alone."""
    with guarded(as_json):
        model, source = open_changed(junction, overrides, delays)
        if plan:
            check_and_show(ROUTE, Routing(model), source, plan, as_json)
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
    as_json: Json = False,
) -> None:
    """Draw a plan's blocking times, as one HTML page that works offline."""
    with guarded(as_json):
        model, source = open_changed(junction, overrides, delays)
        report_and_show(ROUTE, Routing(model), source, plan, output, as_json)
