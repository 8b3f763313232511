"""`shunter check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pipeline.cli.options import InstanceName, Json, Set, parameters_of
from pipeline.cli.terminal import guarded, printable, say_json, say_rows
from pipeline.cli.verdict import show_verdict
from pipeline.run import source_of_run
from pipeline.site.lookup import find_latest_run, open_instance, set_parameters
from pipeline.site.problem import SITE
from pipeline.site.summary import instance_facts, instance_rows
from shunter import site
from shunter.errors import InputError


def check(
    instance: InstanceName,
    plan: Annotated[Path | None, Argument(metavar="[PLAN]", help="A plan in the challenge's form.")] = None,
    latest: Annotated[bool, Option("--latest", help="Check the plan of the latest run in runs/.")] = False,
    overrides: Set = None,
    as_json: Json = False,
) -> None:
    """Check and price a plan, or validate an instance alone."""
    with guarded(as_json):
        if latest and plan:
            raise InputError("give either a plan or --latest, not both")
        parameters = parameters_of(overrides)
        if latest:
            plan = find_latest_run(instance) / SITE.plan_file
            if not plan.exists():
                raise InputError(f"the latest run, {plan.parent}, has no plan yet; resume it first")
            parameters = source_of_run(plan.parent).parameters | parameters
        model, source = set_parameters(*open_instance(instance), parameters)
        if plan:
            verdict = site.check(model, site.read_plan(plan))
            facts, rows = {"plan": printable(plan)}, [("Plan file", str(plan))]
            show_verdict(model, source, verdict, facts, rows, as_json)
        elif as_json:
            say_json({"valid": True, **instance_facts(model, source)})
        else:
            say_rows(instance_rows(model, source))
