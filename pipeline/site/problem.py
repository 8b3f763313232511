"""The site problem's stages, and how the time is shared between them."""

from collections.abc import Callable
from dataclasses import replace

from pipeline.run import FROZEN_UNTIL, REPLAN, Problem, Stage, lazy
from pipeline.site.forms import ASSIGNMENT, DATED_ASSIGNMENT, SITE_PLAN, STARTING_PLAN
from pipeline.site.lookup import open_instance
from pipeline.site.summary import plan_facts, plan_rows
from shunter.site.checker import check
from shunter.site.files import read_plan, validate_instance, write_plan
from shunter.site.instance import Instance
from stages.budget import Budget
from stages.site.assignment import Assignment

# What parking, checking, writing and reporting take on an ordinary machine.
CLOSING_SECONDS = 0.3
CLOSING_SECONDS_PER_TRAIN = 0.0015


def _maintain(instance: Instance, assignment: Assignment, _budget: Budget) -> Assignment:
    from stages.site.maintain import maintain

    return maintain(instance, assignment)


def _per_week(seconds: float) -> Callable[[Instance], float]:
    return lambda instance: seconds * instance.parameters.days / 7


def _closing_seconds(instance: Instance) -> float:
    trains = len(instance.arrivals) + len(instance.initial_trains)
    return CLOSING_SECONDS + CLOSING_SECONDS_PER_TRAIN * trains


ASSIGN = Stage("assign", lazy("stages.site.assign:assign"), (), ASSIGNMENT, share=0.1)
MAINTAIN = Stage("maintain", _maintain, ("assignment",), DATED_ASSIGNMENT)
SCHEDULE = Stage("schedule", lazy("stages.site.schedule:schedule"), ("assignment",), SITE_PLAN)
REPAIR = Stage(
    "repair", lazy("stages.site.repair:repair"), ("assignment", "plan"), SITE_PLAN, share=1, searches=True
)
IMPROVE = Stage("improve", lazy("stages.site.improve:improve"), ("plan",), SITE_PLAN, share=1, searches=True)
PARK = Stage("park", lazy("stages.site.park:park"), ("plan",), SITE_PLAN)
REVISE = Stage(
    "replan", lazy("stages.site.replan:replan"), ("plan", FROZEN_UNTIL), SITE_PLAN, share=1, searches=True
)

SITE = Problem(
    name="site",
    instance_type=Instance,
    methods={
        "best": (
            replace(ASSIGN, share=0.015, most_seconds=_per_week(2)),
            MAINTAIN,
            SCHEDULE,
            replace(REPAIR, share=0.005, most_seconds=_per_week(1)),
            IMPROVE,
            PARK,
        ),
        "paper": (ASSIGN, MAINTAIN, SCHEDULE, REPAIR, PARK),
        # No other stage may follow, as no other knows of the freeze.
        REPLAN: (REVISE,),
    },
    read=open_instance,
    validate=validate_instance,
    encode_instance=lambda instance: instance.model_dump(mode="json"),
    decode_instance=Instance.model_validate,
    check=check,
    plan_file="plan.csv",
    read_plan=read_plan,
    write_plan=write_plan,
    starting_plan=STARTING_PLAN,
    facts=lambda judged: plan_facts(judged.instance, judged.source, judged.verdict),
    rows=lambda judged: plan_rows(judged.instance, judged.source, judged.verdict),
    page=lazy("pipeline.site.report.page:format_page"),
    closing_seconds=_closing_seconds,
    is_compiled=lazy("stages.site.loading:is_compiled"),
    load=lazy("stages.site.loading:load"),
)
