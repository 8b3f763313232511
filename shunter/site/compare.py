"""What differs between two plans for one site, train by train."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from shunter.site.checker import cost
from shunter.site.checker.journeys import Journey
from shunter.site.checker.movements import stops
from shunter.site.checker.trace import PlanTrace
from shunter.site.wording import Wording

NONE = "none"


class Change(NamedTuple):
    aspect: str
    before: str
    after: str


class Difference(NamedTuple):
    train: str
    since: int
    """The time of its first event that differs."""
    cost: float
    """Its share of the change in cost. For feasible plans the shares add up to the whole."""
    changes: tuple[Change, ...]


def compare_trains(before: PlanTrace, after: PlanTrace) -> list[Difference]:
    """The trains whose schedule or cost differs, those that change the cost most first."""
    differences = []
    for train in before.journeys | after.journeys:
        events = zip_longest(before.schedules.get(train, ()), after.schedules.get(train, ()))
        differing = next((pair for pair in events if pair[0] != pair[1]), None)
        if not differing and before.units[train] == after.units[train]:
            continue
        share = round(_price(after, train) - _price(before, train), 6)
        if differing:
            since = min(event.time for event in differing if event)
            changes = tuple(
                _changes(before.journeys.get(train), after.journeys.get(train), after.instance.wording)
            )
            differences.append(Difference(train, since, share, changes))
        elif share:
            change = Change("unit", _unit(before, train), _unit(after, train))
            differences.append(Difference(train, after.schedules[train][0].time, share, (change,)))
    return sorted(differences, key=lambda it: (-abs(it.cost), it.since))


def _price(trace: PlanTrace, train: str) -> float:
    """What the train costs, less what it saves by running and by taking its departure."""
    if not (journey := trace.journeys.get(train)):
        return 0.0
    visits = defaultdict(list)
    for visit in journey.visits:
        visits[visit.resource.id].append(visit)
    alone = replace(trace, journeys={train: journey}, visits=visits)
    spent = sum(term(alone) or 0 for term in cost.TERMS if term not in (cost.uncovered, cost.reuse))
    reused = cost.reuse(replace(trace, journeys={})) - cost.reuse(alone)
    served = journey.arrival or trace.instance.initial_trains[train], journey.departure
    return spent - reused - trace.instance.price_of_losing(filter(None, served))


def _changes(before: Journey | None, after: Journey | None, wording: Wording) -> Iterator[Change]:
    """What a planner would notice; and only if that is nothing, the times or the gates."""
    old, new = _outline(before, wording), _outline(after, wording)
    if not before or not after:
        yield Change("status", *("runs" if journey else "cancelled" for journey in (before, after)))
        if old["departure"] != new["departure"]:
            yield Change("departure", old["departure"], new["departure"])
    elif old != new:
        yield from (Change(aspect, old[aspect], new[aspect]) for aspect in old if old[aspect] != new[aspect])
    else:
        events = zip_longest(
            *([event for visit in it.visits for event in visit.events] for it in (before, after))
        )
        for one, other in events:
            if one != other and one and other:
                if one.time != other.time:
                    yield Change(f"time at {one.resource}", wording.time(one.time), wording.time(other.time))
                else:
                    yield Change(
                        "route",
                        f"{one.resource} {wording.gate(one.resource, one.gate)}".strip(),
                        f"{other.resource} {wording.gate(other.resource, other.gate)}".strip(),
                    )
                return


def _outline(journey: Journey | None, wording: Wording) -> dict[str, str]:
    if not journey:
        return {"departure": NONE}
    work = [it for it in journey.operations if it.is_work]
    services = [f"{it.work(wording)} at {wording.time(it.begin.time)}" for it in work]
    moved = [wording.time(time) for call, _, time in journey.served() if time != call.time]
    couplings = [it for it in journey.operations if not it.is_work]
    return {
        "departure": journey.departure.id if journey.departure else NONE,
        "call times": ", ".join(moved) or "as timetabled",
        "stops": ", ".join(visit.resource.id for visit in stops(journey)),
        "maintenance": ", ".join(services) or NONE,
        "coupling": ", ".join(it.end.complement for it in couplings) or NONE,
    }


def _unit(trace: PlanTrace, train: str) -> str:
    unit = trace.units[train]
    return f"{unit.category.id} with {unit.distance_left} km and {unit.time_left} s left"
