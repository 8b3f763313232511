"""Which trains are in the way: take some out of the plan, probe again, and keep only those that matter."""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from shunter.site.checker.journeys import Convoy
from shunter.site.instance import Kind, Resource
from stages.site.explain.probe import End
from stages.site.explain.reach import reach
from stages.site.explain.reasons import Cause, Reason, listed
from stages.site.explain.stays import Stay, look_ahead
from stages.site.explain.traffic import Step, Traffic, crosses, separation

Attempt = Callable[[frozenset[str]], list[Step] | None]
"""Looks for a way with these trains out of the plan."""

_CAUSES = {Kind.TRACK_GROUP: Cause.PATH, Kind.PLATFORM: Cause.PLATFORM}
_WORDS = {
    Cause.PATH: "path across",
    Cause.PLATFORM: "room or way out on",
    Cause.PARKING: "room or way out on",
}


class Clash(NamedTuple):
    resource: Resource
    trains: tuple[str, ...]


def way_off_the_platform(end: End) -> list[Step] | None:
    """From the boundary to any place where the unit can wait, in true times."""
    traffic, shortest = end.traffic, end.probe.instance.parameters.min_resource_time
    for period, starts in end.periods:
        for start in starts:
            onward = reach(period, [start], end.category) if start.place.kind == Kind.PLATFORM else [start]
            for stay in onward:
                due = max(stay.ready, stay.enter + shortest)
                if look_ahead(traffic, stay, end.category, end.absent, horizon=due).until >= due:
                    return _way_to(traffic, stay, due)
    return None


def way_to_the_platform(end: End) -> list[Step] | None:
    for stay in end.starts:
        due = max(stay.ready, stay.enter + end.probe.instance.parameters.min_resource_time)
        if end.outlook(stay).until >= due:
            return _way_to(end.traffic, stay, due)
    return None


def _way_to(traffic: Traffic, stay: Stay, exit: int) -> list[Step]:
    steps = [*stay.steps_before(), Step(stay.place, stay.enter, stay.gate, exit, "")]
    return [traffic.oriented(step) for step in steps]


def find_obstacle(traffic: Traffic, attempt: Attempt, suspects: list[Convoy]) -> Reason | None:
    """Trains without which the attempt succeeds, none of them needless. It must fail with all in place."""
    culprits: list[Convoy] = []
    ways: dict[frozenset[str], list[Step] | None] = {frozenset(): None}

    def way_without(count: int) -> list[Step] | None:
        absent = frozenset(train for convoy in (*culprits, *suspects[:count]) for train in convoy)
        if absent not in ways:
            ways[absent] = attempt(absent)
        return ways[absent]

    while not (way := way_without(0)):
        # The shortest run of suspects that opens a way ends with a culprit.
        count = 1
        while not way_without(count):
            if count >= len(suspects):
                return None
            count *= 2
        count = bisect_left(range(count), True, count // 2, key=lambda count: bool(way_without(count)))
        culprits.append(suspects[count - 1])
        suspects = suspects[: count - 1]
    trains = tuple(dict.fromkeys(train for convoy in culprits for train in convoy))
    return _word(trains, [clash for step in way if (clash := _clash(traffic, step, trains)).trains])


def _clash(traffic: Traffic, step: Step, trains: tuple[str, ...]) -> Clash:
    resource = step.resource
    if resource.kind == Kind.TRACK_GROUP:
        gates = traffic.gate_numbers(resource, step.entry_gate, step.exit_gate) or (0, 0)
        met = {
            move.train
            for move in traffic.moves_near(resource, step.enter, step.enter)
            if crosses(move.gates, gates)
            and abs(move.time - step.enter) < separation(resource, move, step.entry_gate[:1])
        }
    else:
        met = {stop.train for stop in traffic.stops_from(resource.id, step.enter) if stop.enter <= step.exit}
    return Clash(resource, tuple(train for train in trains if train in met))


def _word(trains: tuple[str, ...], clashes: list[Clash]) -> Reason:
    """One clause for each set of trains. A train met again further on is named at its first place only."""
    clauses, places = [], []
    named: set[str] = set()
    for resource, met in clashes:
        if new := [train for train in met if train not in named]:
            named |= set(new)
            places.append(resource)
            words = _WORDS[_CAUSES.get(resource.kind, Cause.PARKING)]
            clauses.append(f"no {words} {resource.id} because of {listed(new)}")
    if rest := [train for train in trains if train not in named]:
        clauses.append(f"no free way because of {listed(rest)}")
    cause = _CAUSES.get(places[0].kind, Cause.PARKING) if places else Cause.PATH
    return Reason(
        cause, f"It has {'; and '.join(clauses)}.", tuple(dict.fromkeys(it.id for it in places)), trains
    )
