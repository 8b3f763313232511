"""Judges a solution by DISPLIB's rules. It shares no code with the solvers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from shunter.dispatch.instance import Instance, Operation
from shunter.dispatch.plan import Event, Solution
from shunter.tables import quote
from shunter.verdict import BaseVerdict


@dataclass(frozen=True)
class Violation:
    rule: str
    """One of reference, order, path, bounds, duration and resource."""
    event: int | None
    """Its place in the list of events, from 0; None if the fault is that an event is missing."""
    message: str

    def __str__(self) -> str:
        where = "" if self.event is None else f", event {self.event}"
        return f"{self.rule}{where}: {self.message}"


@dataclass(frozen=True)
class Verdict(BaseVerdict[Violation]):
    """The term `delay` is what is paid by the second, and `increments` what is paid once.

    An infeasible solution is priced too, by the operations that it visits.
    """


class _Start(NamedTuple):
    """An event that refers to a real operation."""

    place: int
    time: int
    train: int
    number: int
    operation: Operation


Violations = Iterator[Violation]


def check(instance: Instance, solution: Solution) -> Verdict:
    """Find every broken rule, and the cost. The solution's own `objective_value` plays no part."""
    starts, violations = [], []
    journeys: list[list[_Start]] = [[] for _ in instance.trains]
    for place, event in enumerate(solution.events):
        if unknown := _unknown(instance, event):
            violations.append(Violation("reference", place, unknown))
        else:
            starts.append(_Start(place, *event, instance.trains[event.train][event.operation]))
            journeys[event.train].append(starts[-1])
    violations += [*_order(solution), *_bounds(instance, starts), *_resources(instance, starts)]
    for train, journey in enumerate(journeys):
        violations += [*_path(instance, train, journey), *_durations(instance, journey)]
    violations.sort(key=lambda found: len(solution.events) if found.event is None else found.event)
    return Verdict(tuple(violations), _price(instance, starts))


def _unknown(instance: Instance, event: Event) -> str | None:
    if not 0 <= event.train < len(instance.trains):
        return f"there is no train {event.train}"
    if not 0 <= event.operation < len(instance.trains[event.train]):
        return f"{instance.train_name(event.train)} has no operation {event.operation}"
    return None


def _order(solution: Solution) -> Violations:
    for place, (earlier, event) in enumerate(pairwise(solution.events), 1):
        if event.time < earlier.time:
            yield Violation("order", place, f"time goes back from {earlier.time} to {event.time}")


def _path(instance: Instance, train: int, journey: list[_Start]) -> Violations:
    name, last = instance.train_name(train), len(instance.trains[train]) - 1
    if not journey:
        yield Violation("path", None, f"{name} has no events")
        return
    if journey[0].number != 0:
        message = f"{name} begins with operation {journey[0].number}, not with its entry, 0"
        yield Violation("path", journey[0].place, message)
    for earlier, start in pairwise(journey):
        if start.number not in earlier.operation.successors:
            message = f"{name} goes from operation {earlier.number} to {start.number}, which is no successor"
            yield Violation("path", start.place, message)
    if journey[-1].number != last:
        message = f"{name} ends with operation {journey[-1].number}, not with its exit, {last}"
        yield Violation("path", journey[-1].place, message)


def _bounds(instance: Instance, starts: list[_Start]) -> Violations:
    for place, time, train, number, operation in starts:
        if time < operation.start_lb:
            limit = f"the earliest start is {operation.start_lb}"
        elif operation.start_ub is not None and time > operation.start_ub:
            limit = f"the latest start is {operation.start_ub}"
        else:
            continue
        message = f"{instance.train_name(train)} starts operation {number} at {time}; {limit}"
        yield Violation("bounds", place, message)


def _durations(instance: Instance, journey: list[_Start]) -> Violations:
    for earlier, start in pairwise(journey):
        if start.time - earlier.time < earlier.operation.min_duration:
            message = (
                f"{instance.train_name(start.train)} ends operation {earlier.number} at {start.time}, "
                f"after {start.time - earlier.time} s; {earlier.operation.min_duration} s are needed"
            )
            yield Violation("duration", start.place, message)


def _resources(instance: Instance, starts: list[_Start]) -> Violations:
    """Replays the list. An exit has no next event, so it never lets go."""
    current: dict[int, Operation] = {}
    holders: defaultdict[str, set[int]] = defaultdict(set)
    releases: defaultdict[str, dict[int, int]] = defaultdict(dict)
    """By resource and train that has left it, the time from which others may enter."""
    for place, time, train, number, operation in starts:
        for resource, release_time in current[train].resources if train in current else ():
            holders[resource].discard(train)
            releases[resource][train] = max(releases[resource].get(train, time), time + release_time)
        current[train] = operation
        for resource in dict.fromkeys(use.resource for use in operation.resources):
            releases[resource] = {other: free for other, free in releases[resource].items() if free > time}
            if others := (holders[resource] | releases[resource].keys()) - {train}:
                other = min(others)
                why = (
                    "holds it"
                    if other in holders[resource]
                    else f"blocks it until {releases[resource][other]}"
                )
                message = (
                    f"{instance.train_name(train)} takes {quote(resource)} at {time} for operation {number}, "
                    f"while {instance.train_name(other)} still {why}"
                )
                yield Violation("resource", place, message)
            holders[resource].add(train)


def _price(instance: Instance, starts: list[_Start]) -> dict[str, float]:
    times = {(start.train, start.number): start.time for start in starts}
    delay = increments = 0
    for term in instance.objective:
        start = times.get((term.train, term.operation))
        if start is not None and start >= term.threshold:
            delay += term.coeff * (start - term.threshold)
            increments += term.increment
    return {"delay": delay, "increments": increments}
