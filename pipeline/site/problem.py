"""The site problem's stages, and how the time is shared between them."""

from collections.abc import Callable
from dataclasses import replace

from pipeline.reports.of_run import GRACE_SECONDS
from pipeline.run import FROZEN_UNTIL, PLAN, REPLAN, CheckedPlan, Method, Problem, Stage
from pipeline.site.checkpoints import ASSIGNMENT, DATED_ASSIGNMENT, SITE_BOUND, SITE_PLAN, STARTING_PLAN
from pipeline.site.lookup import open_instance
from pipeline.site.station_summary import knock_on
from pipeline.site.summary import plan_facts, plan_rows
from shunter.site.checker import check
from shunter.site.checker.trace import trace_plan
from shunter.site.files import validate_instance
from shunter.site.instance import Instance
from shunter.station import read_plan, write_plan
from stages.budget import Budget
from stages.site.assignment import Assignment

# Seconds for each train, on an ordinary machine.
PARKING = 0.0003
"""Parking and tidying, at the least."""
DELIVERING = 0.0004
"""Writing the plan out twice, and checking it."""
SIMULATING = 0.0006
"""Finding the delay that a station's plan passes on."""
REPLAYING = 0.0004
"""Finding its weak spots for the report, and a day to replay."""
DRAWING, EXPLAINING = 0.0003, 0.0015
"""The least that a report takes, and what it takes to say why calls are uncovered."""


def _maintain(instance: Instance, assignment: Assignment, _budget: Budget) -> Assignment:
    from stages.site.maintain import maintain

    return maintain(instance, assignment)


def _per_week(seconds: float) -> Callable[[Instance], float]:
    return lambda instance: seconds * instance.parameters.days / 7


def _bound_share(instance: Instance) -> float:
    """The flow of units takes long, but it is all that bounds a plan whose cost lies in its moves."""
    return 0.9 if instance.prices_moves else 0.075


def _trains(instance: Instance) -> int:
    return len(instance.arrivals) + len(instance.initial_trains)


def _finishing_seconds(instance: Instance) -> float:
    """All that follows the last stage, but for the explanations."""
    return (DELIVERING + DRAWING + (SIMULATING + REPLAYING) * bool(instance.trains)) * _trains(instance)


def _closing_seconds(instance: Instance) -> float:
    return 0.1 + max(PARKING * _trains(instance) + _finishing_seconds(instance) - GRACE_SECONDS, 0)


def _parking_seconds(instance: Instance) -> float:
    return _closing_seconds(instance) + GRACE_SECONDS - _finishing_seconds(instance)


def _paper() -> Method:
    from stages.site import loading
    from stages.site.assign import assign
    from stages.site.bound import bound
    from stages.site.park import park
    from stages.site.repair import repair
    from stages.site.schedule import schedule

    stages = (
        Stage("assign", assign, (), ASSIGNMENT, share=0.1),
        Stage("maintain", _maintain, ("assignment",), DATED_ASSIGNMENT),
        Stage("schedule", schedule, ("assignment",), SITE_PLAN),
        Stage("bound", bound, (), SITE_BOUND, share=0.05, share_beside=_bound_share),
        Stage("repair", repair, ("assignment", PLAN), SITE_PLAN, share=1, searches=True),
        Stage("park", park, (PLAN,), SITE_PLAN, most_seconds=_parking_seconds),
    )
    return Method(stages, loading)


def _best() -> Method:
    """The paper's method is cut short, and its plan is handed to the search."""
    from stages.site.improve import improve

    paper = _paper()
    assign, maintain, schedule, bound, repair, park = paper.stages
    stages = (
        replace(assign, share=0.015, most_seconds=_per_week(2)),
        maintain,
        schedule,
        bound,
        replace(repair, share=0.005, most_seconds=_per_week(1)),
        Stage("improve", improve, (PLAN,), SITE_PLAN, share=1, searches=True),
        park,
    )
    return Method(stages, paper.kernel)


def _replan() -> Method:
    """No other stage may follow, as no other knows of the freeze."""
    from stages.site import start_from

    stage = Stage("replan", start_from.start_from, (PLAN, FROZEN_UNTIL), SITE_PLAN, share=1, searches=True)
    return Method((stage,), start_from)


def _page(checked: CheckedPlan) -> str:
    from pipeline.site.report.page import format_page

    return format_page(checked)


def _call_table(checked: CheckedPlan) -> str:
    from pipeline.site.report.calls import format_calls

    return format_calls(trace_plan(checked.instance, checked.plan))


SITE = Problem(
    name="site",
    instance_type=Instance,
    methods={"best": _best, "paper": _paper, REPLAN: _replan},
    read=open_instance,
    validate=validate_instance,
    encode_instance=lambda instance: instance.model_dump(mode="json"),
    decode_instance=Instance.model_validate,
    check=check,
    plan_file="plan.csv",
    read_plan=read_plan,
    write_plan=write_plan,
    starting_plan=STARTING_PLAN,
    knock_on=knock_on,
    facts=plan_facts,
    rows=plan_rows,
    format_time=lambda instance, instant: instance.wording.time(instant),
    page=_page,
    call_table=_call_table,
    closing_seconds=_closing_seconds,
    drawing_seconds=lambda instance: DRAWING * _trains(instance),
    report_seconds=lambda instance: EXPLAINING * _trains(instance),
)
