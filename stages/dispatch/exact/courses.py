"""One train on its own: which of its operations can be used, and between which times."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from shunter.dispatch.instance import Instance, Term, Train

Route = Sequence[int]
"""A train's operations, from entry to exit."""


@dataclass(frozen=True)
class UsableCourse:
    """The mappings hold the usable operations alone, in topological order."""

    operations: Train
    terms: Mapping[int, list[Term]]
    earliest: dict[int, int]
    latest: dict[int, int]

    @cached_property
    def successors(self) -> dict[int, list[int]]:
        return {
            number: [
                successor
                for successor in dict.fromkeys(self.operations[number].successors)
                if start + self.operations[number].min_duration <= self.latest.get(successor, -1)
            ]
            for number, start in self.earliest.items()
        }

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {number: [] for number in self.earliest}
        for number, successors in self.successors.items():
            for successor in successors:
                found[successor].append(number)
        return found

    @cached_property
    def least_cost(self) -> int:
        """The train pays at least this, whatever the others do."""
        return self._price(0, self.earliest[0]) + self._least_beyond(self.successors, backwards=True)[0]

    def along(self, route: Route) -> "UsableCourse | None":
        """The course with no choice of route left."""
        following = dict(pairwise(route))
        operations = tuple(
            operation._replace(successors=(following[number],)) if number in following else operation
            for number, operation in enumerate(self.operations)
        )
        return _narrowed(operations, self.terms, {n: self.latest[n] for n in route if n in self.latest})

    def within(self, allowance: int) -> "UsableCourse | None":
        """Without the operations and times at which the train would pay more than `allowance`."""
        before = self._least_beyond(self.predecessors, backwards=False)
        after = self._least_beyond(self.successors, backwards=True)
        latest = {n: self._latest_for(n, allowance - before[n] - after[n]) for n in self.earliest}
        return _narrowed(self.operations, self.terms, latest)

    def timetable_route(self) -> Route:
        """The first route in the order of the successors, among those that cost least on an empty railway."""
        course = self.within(self.least_cost) or self
        route, time = [0], course.earliest[0]
        while successors := course.successors[route[-1]]:
            time += self.operations[route[-1]].min_duration
            route.append(next(successor for successor in successors if time <= course.latest[successor]))
            time = max(time, course.earliest[route[-1]])
        return route

    def _price(self, number: int, start: int) -> int:
        if number not in self.terms:
            return 0
        due = (term for term in self.terms[number] if start >= term.threshold)
        return sum(term.coeff * (start - term.threshold) + term.increment for term in due)

    def _latest_for(self, number: int, allowance: int) -> int:
        if number not in self.terms:
            return self.latest[number] if allowance >= 0 else -1
        starts = range(self.earliest[number], self.latest[number] + 1)
        return starts.start + bisect_right(starts, allowance, key=lambda t: self._price(number, t)) - 1

    def _least_beyond(self, neighbours: Mapping[int, list[int]], *, backwards: bool) -> dict[int, int]:
        """By operation, the least that is paid on the way from it through its neighbours to the end."""
        beyond: dict[int, int] = {}
        inclusive: dict[int, int] = {}
        for number in reversed(self.earliest) if backwards else self.earliest:
            beyond[number] = min([inclusive[other] for other in neighbours[number]] or [0])
            inclusive[number] = beyond[number] + self._price(number, self.earliest[number])
        return beyond


def courses_of(instance: Instance) -> list[UsableCourse] | None:
    """None if a train cannot keep to its bounds even on an empty railway."""
    terms: list[defaultdict[int, list[Term]]] = [defaultdict(list) for _ in instance.trains]
    for term in instance.objective:
        terms[term.train][term.operation].append(term)
    end = _horizon(instance)
    return all_of(
        _narrowed(
            train,
            dict(own),
            {n: end if step.start_ub is None else min(end, step.start_ub) for n, step in enumerate(train)},
        )
        for train, own in zip(instance.trains, terms, strict=True)
    )


def all_of(courses: Iterable[UsableCourse | None]) -> list[UsableCourse] | None:
    """None if any is."""
    listed = list(courses)
    return [course for course in listed if course] if all(listed) else None


def _horizon(instance: Instance) -> int:
    """Waiting never pays, and without it every event comes before the trains could have run one by one."""
    end = max((operation.start_lb for train in instance.trains for operation in train), default=0)
    for train in instance.trains:
        longest = [0] * len(train)
        for number, operation in reversed(list(enumerate(train))):
            release = max([use.release_time for use in operation.resources] or [0])
            onward = max([longest[successor] for successor in operation.successors] or [0])
            longest[number] = operation.min_duration + release + onward
        end += longest[0]
    return end


def _narrowed(
    operations: Train, terms: Mapping[int, list[Term]], latest: dict[int, int]
) -> UsableCourse | None:
    """Pass earliest starts forwards and latest starts backwards until no more operations drop out."""
    while True:
        earliest = _earliest_starts(operations, latest)
        latest = _latest_starts(operations, earliest, latest)
        if 0 not in latest:
            return None
        if len(latest) == len(earliest):
            return UsableCourse(operations, terms, earliest, latest)


def _earliest_starts(operations: Train, latest: dict[int, int]) -> dict[int, int]:
    earliest, ready = {}, {0: 0}
    for number, limit in latest.items():
        operation = operations[number]
        if number in ready and (start := max(ready[number], operation.start_lb)) <= limit:
            earliest[number], end = start, start + operation.min_duration
            for successor in operation.successors:
                if end < ready.get(successor, math.inf):
                    ready[successor] = end
    return earliest


def _latest_starts(operations: Train, earliest: dict[int, int], limits: dict[int, int]) -> dict[int, int]:
    latest: dict[int, int] = {}
    for number in reversed(earliest):
        operation, start = operations[number], limits[number]
        if operation.successors:
            end = max([latest.get(successor, -1) for successor in operation.successors])
            start = min(start, end - operation.min_duration)
        if start >= earliest[number]:
            latest[number] = start
    return dict(reversed(latest.items()))
