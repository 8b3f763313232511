"""`shunter check`."""

from pipeline.cli.options import InstanceName, Json, Set, parameters_of
from pipeline.cli.plans import Latest, PlanFile, open_with_plan
from pipeline.cli.terminal import guarded, printable, say_json, say_rows
from pipeline.cli.verdict import show_verdict
from pipeline.site.lookup import open_instance, set_parameters
from pipeline.site.summary import instance_facts, instance_rows
from shunter import site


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
            model, source, plan = open_with_plan(instance, plan, latest, overrides)
            verdict = site.check(model, site.read_plan(plan))
            facts, rows = {"plan": printable(plan)}, [("Plan file", str(plan))]
            show_verdict(model, source, verdict, facts, rows, as_json)
            return
        model, source = set_parameters(*open_instance(instance), parameters_of(overrides))
        if as_json:
            say_json({"valid": True, **instance_facts(model, source)})
        else:
            say_rows(instance_rows(model, source))
