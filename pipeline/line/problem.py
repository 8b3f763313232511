"""The line problem's stages, and how checkpoints hold its timetables."""

import math
from functools import partial
from typing import NoReturn

from pydantic import BaseModel

from pipeline.line.summary import plan_facts, plan_rows
from pipeline.run import PLAN, Form, Problem, Stage, lazy, one_per_line
from shunter.errors import InputError
from shunter.line import Instance, Timetable, Train, check, read_plan, write_plan

METHODS = ("exact", "complete", "local", "pattern")
CLOSING_SECONDS = 0.2
CLOSING_SECONDS_PER_CALL = 2e-5


class _Stored(BaseModel):
    trains: tuple[Train, ...]
    bound: int | None
    impossible: bool
    obstacle: str


def _encode(plan: Timetable) -> object:
    trains = (
        {"name": it.name, "direction": it.direction, "calls": list(map(tuple, it.calls))}
        for it in plan.trains
    )
    impossible = plan.bound == math.inf
    return {
        "bound": None if impossible else plan.bound,
        "impossible": impossible,
        "obstacle": plan.obstacle,
        "trains": one_per_line(trains, depth=1),
    }


def _decode(instance: Instance, data: object) -> Timetable:
    stored = _Stored.model_validate(data)
    plan = Timetable(stored.trains, math.inf if stored.impossible else stored.bound, stored.obstacle)
    if plan.trains and (violations := check(instance, plan).violations):
        raise InputError(*map(str, violations))
    return plan


def _needs_options(name: str) -> NoReturn:
    raise InputError(f"{name} is only a line; make an Instance of it, with a period")


def _closing_seconds(instance: Instance) -> float:
    return CLOSING_SECONDS + CLOSING_SECONDS_PER_CALL * 2 * instance.trains * len(instance.line.locations)


TIMETABLE = Form(PLAN, _encode, _decode)
SCREEN = Stage("screen", lazy("stages.line.solve:screen"), (), TIMETABLE, share=0.5)
_solve = lazy("stages.line.solve:solve")

LINE = Problem(
    name="line",
    instance_type=Instance,
    methods={
        name: (SCREEN, Stage(name, partial(_solve, name), (PLAN,), TIMETABLE, share=1, searches=True))
        for name in METHODS
    },
    read=_needs_options,
    validate=lambda instance: None,  # The model has validated itself.
    encode_instance=lambda instance: instance.model_dump(mode="json"),
    decode_instance=Instance.model_validate,
    check=check,
    plan_file="timetable.csv",
    read_plan=read_plan,
    write_plan=write_plan,
    bound=lambda plan: plan.bound,
    facts=plan_facts,
    rows=plan_rows,
    page=lazy("pipeline.line.page:format_page"),
    closing_seconds=_closing_seconds,
)
