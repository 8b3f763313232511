"""A start for both solvers: each train is held at its entry until its timetable route is clear throughout."""

import math
from bisect import bisect_left, insort
from collections import defaultdict
from typing import NamedTuple

from shunter.dispatch import Event, Instance
from stages.budget import Budget
from stages.dispatch.answer import INFEASIBLE, BestKnown
from stages.dispatch.exact.courses import UsableCourse, courses_of
from stages.dispatch.exact.solutions import replay


class FreeRun(NamedTuple):
    """A train's way through an empty railway."""

    events: list[Event]
    spans: dict[str, tuple[int, float]]
    """By resource, from its first use to its last release; a second at least, so that no two events tie."""
    enters: int
    """The number of events before the first that takes a resource."""


def slot(instance: Instance, budget: Budget) -> BestKnown:
    """First come, first served. It finds nothing if a train is in the way from the outset."""
    courses = courses_of(instance)
    if courses is None:
        return INFEASIBLE
    runs = [_run(train, course) for train, course in enumerate(courses)]
    unsolved = BestKnown(None, sum(course.least_cost for course in courses))
    booked: defaultdict[str, list[tuple[float, float]]] = defaultdict(list)
    events = []
    for run in sorted(runs, key=lambda run: run.events[run.enters].time):
        wait = _wait(run, booked)
        if wait is None or budget.spent():
            return unsolved
        for resource, (begin, end) in run.spans.items():
            insort(booked[resource], (end + wait, begin + wait))
        events += run.events[: run.enters]
        events += [event._replace(time=event.time + wait) for event in run.events[run.enters :]]
    answer = BestKnown(replay(instance, (event[1:] for event in sorted(events))), unsolved.bound)
    if answer.solution:
        budget.on_best(answer.cost, lambda: answer)
    return answer


def _run(train: int, course: UsableCourse) -> FreeRun:
    events, ready = [], 0
    for number in course.timetable_route():
        events.append(Event(max(ready, course.earliest[number]), train, number))
        ready = events[-1].time + course.operations[number].min_duration
    spans: dict[str, tuple[int, float]] = {}
    for event, end in zip(events, [*(event.time for event in events[1:]), math.inf], strict=True):
        for resource, release in course.operations[event.operation].resources:
            begin, free = spans.get(resource, (event.time, 0))
            spans[resource] = begin, max(free, end + max(1, release))
    holding = (place for place, event in enumerate(events) if course.operations[event.operation].resources)
    return FreeRun(events, spans, next(holding, 0))


def _wait(run: FreeRun, booked: defaultdict[str, list[tuple[float, float]]]) -> int | None:
    """The least that keeps the run clear of every booking, each given as its end and its begin."""
    wait, clear = 0, False
    while not clear:
        clear = True
        for resource, (begin, end) in run.spans.items():
            bookings = booked[resource]
            place = bisect_left(bookings, (begin + wait + 1,))
            if place < len(bookings) and bookings[place][1] < end + wait:
                if math.isinf(bookings[place][0]):
                    return None
                wait, clear = int(bookings[place][0]) - begin, False
    return wait
