"""The line problem's stages, and how the time is shared between them."""

from functools import partial
from typing import NoReturn

from pipeline.line.checkpoints import TIMETABLE
from pipeline.line.summary import plan_facts, plan_rows
from pipeline.run import PLAN, CheckedPlan, Method, Problem, Stage
from shunter.errors import InputError
from shunter.line import Instance, check, read_plan, write_plan

METHODS = ("exact", "complete", "local", "pattern")
CLOSING_SECONDS = 0.2
CLOSING_SECONDS_PER_CALL = 2e-5


def _needs_options(name: str) -> NoReturn:
    raise InputError(f"{name} is only a line; make an Instance of it, with a period")


def _closing_seconds(instance: Instance) -> float:
    return CLOSING_SECONDS + CLOSING_SECONDS_PER_CALL * 2 * instance.trains * len(instance.line.locations)


def _method(name: str) -> Method:
    from stages.line.solving import screen, solve

    search = Stage(name, partial(solve, name), (PLAN,), TIMETABLE, share=1, searches=True)
    return Method((Stage("screen", screen, (), TIMETABLE, share=0.5), search))


def _page(checked: CheckedPlan) -> str:
    from pipeline.line.report.page import format_page

    return format_page(checked)


LINE = Problem(
    name="line",
    instance_type=Instance,
    methods={name: partial(_method, name) for name in METHODS},
    read=_needs_options,
    validate=lambda instance: None,  # The model has validated itself.
    encode_instance=lambda instance: instance.model_dump(mode="json"),
    decode_instance=Instance.model_validate,
    check=check,
    plan_file="timetable.csv",
    read_plan=lambda path, instance: read_plan(path),
    write_plan=lambda plan, path, instance: write_plan(plan, path),
    bound=lambda plan: plan.bound,
    facts=plan_facts,
    rows=plan_rows,
    page=_page,
    closing_seconds=_closing_seconds,
)
