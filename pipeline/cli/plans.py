"""How a command is told which plan to read."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pipeline.cli.options import parameters_of
from pipeline.run import Source, source_of_run
from pipeline.site.lookup import find_latest_run, open_instance, set_parameters
from pipeline.site.problem import SITE
from shunter.errors import InputError
from shunter.site import Instance

PlanFile = Annotated[Path | None, Argument(metavar="[PLAN]", help="A plan in the challenge's form.")]
Latest = Annotated[bool, Option("--latest", help="Take the plan of the instance's latest run in runs/.")]


def open_with_plan(
    instance: str, plan: Path | None, latest: bool, overrides: list[str] | None
) -> tuple[Instance, Source, Path]:
    """The latest run's plan comes with the parameters that were set for that run."""
    if bool(plan) == latest:
        raise InputError(f"give either a plan or --latest{', not both' if latest else ''}")
    parameters = parameters_of(overrides)
    if not plan:
        plan = find_latest_run(instance) / SITE.plan_file
        if not plan.exists():
            raise InputError(f"the latest run, {plan.parent}, has no plan yet; resume it first")
        parameters = source_of_run(plan.parent).parameters | parameters
    return *set_parameters(*open_instance(instance), parameters), plan
