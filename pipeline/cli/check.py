"""`shunter check`."""

from pipeline.cli.judging import check_and_show
from pipeline.cli.options import InstanceName, Json, Set, parameters_of
from pipeline.cli.plans import Latest, PlanFile, open_with_plan
from pipeline.cli.terminal import guarded, say_json, say_rows
from pipeline.site.lookup import open_instance, set_parameters
from pipeline.site.problem import SITE
from pipeline.site.summary import instance_facts, instance_rows


def check(
    instance: InstanceName,
    plan: PlanFile = None,
    latest: Latest = False,
    overrides: Set = None,
    as_json: Json = False,
) -> None:
    """Check and price a plan, or validate an instance alone."""
    with guarded(as_json):
        if plan or latest:
            check_and_show(SITE, *open_with_plan(instance, plan, latest, overrides), as_json)
            return
        model, source = set_parameters(*open_instance(instance), parameters_of(overrides))
        if as_json:
            say_json({"valid": True, **instance_facts(model, source)})
        else:
            say_rows(instance_rows(model, source))
