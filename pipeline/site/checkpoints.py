"""How checkpoints hold assignments and plans."""

from functools import cache, lru_cache

from pydantic import FiniteFloat, NonNegativeInt, TypeAdapter

from pipeline.run import BOUND, PLAN, Codec, one_per_line
from shunter.clock import format_instant, parse_instant
from shunter.errors import InputError
from shunter.site.checker import check
from shunter.site.instance import Instance
from shunter.site.plan import Event, EventKind, Plan
from shunter.tables import quote
from stages.budget import Bound
from stages.site.assignment import Assignment

_SCHEDULES = TypeAdapter(dict[str, list[tuple[str, EventKind, str, str, str]]])
# Formatting is half the work of encoding a plan, and one save has nearly the same instants as the last.
_instant = lru_cache(maxsize=2**18)(format_instant)


def _encode_assignment(assignment: Assignment) -> object:
    return {"pairings": one_per_line((pairing.model_dump() for pairing in assignment.pairings), depth=1)}


def _decode_assignment(instance: Instance, data: object) -> Assignment:
    from stages.site.edited_assignment import validate_assignment

    assignment = Assignment.model_validate(data)
    validate_assignment(instance, assignment)
    return assignment


def _decode_dated_assignment(instance: Instance, data: object) -> Assignment:
    """An edit may have left days open."""
    from stages.site.maintain import maintain

    return maintain(instance, _decode_assignment(instance, data))


def _encode_plan(plan: Plan) -> object:
    return {
        train: one_per_line(
            [(_instant(time), kind, resource, gate, rest) for time, kind, resource, gate, rest in events],
            depth=1,
        )
        for train, events in plan.schedules.items()
    }


def _decode_any_plan(_instance: Instance, data: object) -> Plan:
    instant = cache(parse_instant)
    schedules, problems = {}, []
    for train, rows in _SCHEDULES.validate_python(data).items():
        events = []
        for number, (time, kind, resource, gate, complement) in enumerate(rows, 1):
            try:
                events.append(Event(instant(time), kind, resource, gate, complement))
            except ValueError as error:
                problems.append(f"{quote(train)}, event {number}: {quote(time)} {error}")
        schedules[train] = tuple(events)
    if problems:
        raise InputError(*problems)
    return Plan.model_construct(schedules=schedules)


def _decode_feasible_plan(instance: Instance, data: object) -> Plan:
    plan = _decode_any_plan(instance, data)
    if violations := check(instance, plan).violations:
        raise InputError(*map(str, violations))
    return plan


def _decode_bound(_instance: Instance, data: object) -> Bound:
    """Before version 3, it was only a cost."""
    fields = (data.get("cost"), data.get("moves")) if isinstance(data, dict) else (data, 0)
    return Bound(*TypeAdapter(tuple[FiniteFloat, NonNegativeInt]).validate_python(fields))


ASSIGNMENT = Codec("assignment", _encode_assignment, _decode_assignment)
DATED_ASSIGNMENT = Codec("assignment", _encode_assignment, _decode_dated_assignment)
SITE_BOUND = Codec(BOUND, Bound._asdict, _decode_bound)
SITE_PLAN = Codec(PLAN, _encode_plan, _decode_feasible_plan, is_large=True)
STARTING_PLAN = Codec(PLAN, _encode_plan, _decode_any_plan)
