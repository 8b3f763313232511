"""Turns a sequence of events into a solution in which nothing waits without need."""

from collections import defaultdict
from collections.abc import Iterable

from shunter.dispatch import Event, Instance, Operation, Solution, check


def replay(instance: Instance, sequence: Iterable[tuple[int, int]]) -> Solution | None:
    """From trains and operations, in the order in which resources pass on. None if that breaks a rule."""
    current: dict[int, tuple[int, Operation]] = {}
    releases: defaultdict[str, tuple[int, int]] = defaultdict(lambda: (-1, 0))
    """By resource, the train that left it last, and from when it is free for the others."""
    events = []
    for train, number in sequence:
        operation = instance.trains[train][number]
        began, ending = current.get(train, (0, Operation(0, ())))
        waits = [
            free for last, free in (releases[use.resource] for use in operation.resources) if last != train
        ]
        time = max(operation.start_lb, began + ending.min_duration, *waits)
        for resource, release in ending.resources:
            releases[resource] = train, max(releases[resource][1], time + release)
        current[train] = time, operation
        events.append(Event(time, train, number))
    events.sort(key=lambda event: event.time)
    verdict = check(instance, Solution(0, tuple(events)))
    return Solution(round(verdict.cost), tuple(events)) if verdict.feasible else None
