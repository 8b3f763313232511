"""How checkpoints hold assignments and plans."""

from functools import cache

from pydantic import TypeAdapter

from pipeline.run import PLAN, Form, one_per_line
from shunter.clock import format_instant, parse_instant
from shunter.errors import InputError
from shunter.site.checker import check
from shunter.site.instance import Instance
from shunter.site.plan import Event, EventKind, Plan
from shunter.tables import quote
from stages.site.assignment import Assignment

_SCHEDULES = TypeAdapter(dict[str, list[tuple[str, EventKind, str, str, str]]])


def _encode_assignment(assignment: Assignment) -> object:
    return {"pairings": one_per_line((pairing.model_dump() for pairing in assignment.pairings), depth=1)}


def _decode_assignment(instance: Instance, data: object) -> Assignment:
    from stages.site.assign.validate import validate_assignment

    assignment = Assignment.model_validate(data)
    validate_assignment(instance, assignment)
    return assignment


def _decode_dated_assignment(instance: Instance, data: object) -> Assignment:
    """An edit may have left days open."""
    from stages.site.maintain import maintain

    return maintain(instance, _decode_assignment(instance, data))


def _encode_plan(plan: Plan) -> object:
    instant = cache(format_instant)
    return {
        train: one_per_line(
            [(instant(time), kind, resource, gate, rest) for time, kind, resource, gate, rest in events],
            depth=1,
        )
        for train, events in plan.schedules.items()
    }


def _decode_plan(instance: Instance, data: object) -> Plan:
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
    plan = Plan.model_construct(schedules=schedules)
    problems = problems or [str(violation) for violation in check(instance, plan).violations]
    if problems:
        raise InputError(*problems)
    return plan


ASSIGNMENT = Form("assignment", _encode_assignment, _decode_assignment)
DATED_ASSIGNMENT = Form("assignment", _encode_assignment, _decode_dated_assignment)
SITE_PLAN = Form(PLAN, _encode_plan, _decode_plan)
