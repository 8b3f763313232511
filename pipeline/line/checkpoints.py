"""How checkpoints hold timetables."""

import math

from pydantic import BaseModel

from pipeline.run import PLAN, Codec, one_per_line
from shunter.errors import InputError
from shunter.line import Instance, Timetable, Train, check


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


TIMETABLE = Codec(PLAN, _encode, _decode)
