"""`shunter dispatch check` and `report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from pipeline.cli.checking import check_and_show, report_and_show
from pipeline.cli.dispatch.options import Delays, ProblemFile
from pipeline.cli.options import Json, Page
from pipeline.cli.terminal import guarded, say_json, say_rows
from pipeline.dispatch.lookup import open_instance
from pipeline.dispatch.problem import DISPATCH
from pipeline.dispatch.summary import instance_facts, instance_rows


def check(
    problem: ProblemFile,
    solution: Annotated[Path | None, Argument(metavar="SOLUTION", help="In DISPLIB's format.")] = None,
    delays: Delays = None,
    as_json: Json = False,
) -> None:
    """Check and price a solution, or validate a problem alone."""
    with guarded(as_json):
        instance, source = open_instance(problem, delays)
        if solution:
            check_and_show(DISPATCH, instance, source, solution, as_json)
        elif as_json:
            say_json({"valid": True, **instance_facts(instance)})
        else:
            say_rows(instance_rows(instance))


def report(
    problem: ProblemFile,
    solution: Annotated[Path, Argument(metavar="SOLUTION", help="In DISPLIB's format.")],
    delays: Delays = None,
    output: Page = None,
    as_json: Json = False,
) -> None:
    """Write a page with resource use against time, and each train's delay."""
    with guarded(as_json):
        instance, source = open_instance(problem, delays)
        report_and_show(DISPATCH, instance, source, solution, output, as_json)
