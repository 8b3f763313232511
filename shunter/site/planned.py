"""An instance as one plan has settled it, in the terms of the challenge alone."""

from itertools import takewhile
from typing import TypeVar

from shunter.site.checker.trace import trace_plan
from shunter.site.instance import Frozen, Instance, Kind
from shunter.site.plan import TASK_EVENTS, Plan

Model = TypeVar("Model", bound=Frozen)


def as_planned(instance: Instance, plan: Plan) -> Instance:
    """Calls have the times and sequences that the plan gives them, and the headways include the slack.

    Whatever else the challenge lacks is removed. That only drops rules, so a feasible plan stays feasible.
    """
    settled = _settled_calls(instance, plan)
    departures = {name: _plain(it, **settled.get(name, {})) for name, it in instance.departures.items()}
    arrivals = {name: _plain(it, **settled.get(name, {})) for name, it in instance.arrivals.items()}
    for name, arrival in arrivals.items():
        # A call can move past the other end of its link only if that end is not served.
        if arrival.linked_departure and departures[arrival.linked_departure].time >= arrival.time:
            arrivals[name] = _plain(arrival, linked_departure=None)
    slack = instance.parameters.slack
    resources = {
        name: _plain(it, headway=it.headway + slack if it.kind == Kind.TRACK_GROUP else 0)
        for name, it in instance.resources.items()
    }
    own = [it.reversal_time for it in instance.categories.values() if it.reversal_time is not None]
    parameters = _plain(instance.parameters, reversal_time=min([instance.parameters.reversal_time, *own]))
    categories = {name: _plain(it) for name, it in instance.categories.items()}
    closures = tuple(it for it in instance.closures if it.resource not in instance.teams)
    calls = {"arrivals": arrivals, "departures": departures}
    lines = {name: _plain(line) for name, line in instance.lines.items()}
    site = {"resources": resources, "lines": lines, "categories": categories, "closures": closures}
    return _plain(instance, parameters=parameters, **site, **calls)


def without_tasks(plan: Plan) -> Plan:
    """The challenge's plans have no row for one."""
    schedules = {
        train: tuple(it for it in events if it.kind not in TASK_EVENTS)
        for train, events in plan.schedules.items()
    }
    return Plan.model_construct(schedules=schedules)


def _plain(model: Model, **changes: object) -> Model:
    """A copy in which the fields that the challenge lacks are back at their defaults."""
    defaults = {name: info.default for name, info in type(model).model_fields.items() if info.exclude_if}
    return model.model_copy(update=defaults | changes)


def _settled_calls(instance: Instance, plan: Plan) -> dict[str, dict[str, object]]:
    """The members of a joint call that are not served follow those that are."""
    joints = (*instance.joint_arrivals.values(), *instance.joint_departures.values())
    companions = {member: members for members in joints for member in members}
    settled: dict[str, dict[str, object]] = {}
    for journey in trace_plan(instance, plan).journeys.values():
        for call, _, time in journey.served():
            step = 1 if call is journey.arrival else -1
            inward = takewhile(lambda visit: visit.resource.kind == Kind.TRACK_GROUP, journey.visits[::step])
            crossed = tuple(visit.resource.id for visit in inward)[::step]
            sequence = next((it for it in call.sequences if instance.sequences[it] == crossed), call.sequence)
            for member in companions.get(call.id, (call.id,)):
                settled[member] = {"time": time, "sequence": sequence}
    return settled
