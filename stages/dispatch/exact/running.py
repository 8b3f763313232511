"""A train's routes and running times: constraints 2 to 7 and 10 to 12 of the paper.

Routes share an operation where they coincide. Operations that lie equally deep in the train's graph exclude
each other, so they share the moment of their start, as the paper's groups of alternatives do.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from stages.dispatch.exact.courses import UsableCourse
from stages.dispatch.exact.network import (
    ALWAYS,
    Lag,
    LagNetwork,
    Limit,
    Moment,
    OptionalStart,
    Price,
    Split,
    Window,
)


def add_running(network: LagNetwork, train: int, course: UsableCourse) -> dict[int, Moment]:
    """Returns the moment at which each operation ends."""
    levels = _levels(course)
    _add_visits(network, train, course, levels)
    _add_moves(network, train, course)
    network.lags += _lags_whatever_the_route(network, train, course, levels)
    return {number: _add_end(network, train, course, number) for number in course.earliest}


def _levels(course: UsableCourse) -> list[list[int]]:
    """The operations, by the most steps that can lead to them."""
    depths: dict[int, int] = {}
    levels = defaultdict(list)
    for number, predecessors in course.predecessors.items():
        depths[number] = max([depths[predecessor] + 1 for predecessor in predecessors] or [0])
        levels[depths[number]].append(number)
    return [levels[depth] for depth in range(len(levels))]


def _add_visits(network: LagNetwork, train: int, course: UsableCourse, levels: list[list[int]]) -> None:
    ahead = {0}
    """The operations that a route can come to next."""
    for level in levels:
        windows = [Window(course.earliest[number], course.latest[number]) for number in level]
        start, only_way = network.new_moment(*windows), len(ahead) == 1
        for number, window in zip(level, windows, strict=True):
            before = course.predecessors[number]
            if only_way:
                choice = ALWAYS
            elif len(before) == 1 and len(course.successors[before[0]]) == 1:
                choice = network.visits[train, before[0]].choice
            else:
                choice = network.new_choice()
            network.visits[train, number] = OptionalStart(choice, start)
            network.prices += [Price(choice, start, term) for term in course.terms.get(number, ())]
            if window != network.windows[start]:
                network.limits.append(Limit(choice, start, window))
            ahead.remove(number)
            ahead.update(course.successors[number])


def _add_moves(network: LagNetwork, train: int, course: UsableCourse) -> None:
    for number, successors in course.successors.items():
        visit, duration = network.visits[train, number], course.operations[number].min_duration
        for successor in successors:
            onward = network.visits[train, successor]
            if len(successors) == 1:
                move = visit.choice
            else:
                move = onward.choice if len(course.predecessors[successor]) == 1 else network.new_choice()
            network.moves[train, number, successor] = move
            network.lags.append(Lag(move, visit.start, onward.start, duration))
        arrivals = [network.moves[train, other, number] for other in course.predecessors[number]]
        departures = [network.moves[train, number, other] for other in successors]
        for moves in (arrivals, departures):
            if moves and moves != [visit.choice]:
                network.splits.append(Split(visit.choice, moves))


def _lags_whatever_the_route(
    network: LagNetwork, train: int, course: UsableCourse, levels: list[list[int]]
) -> Iterator[Lag]:
    """Between levels that no route skips. They carry a delay onwards before any route is chosen."""
    ahead: dict[int, float] = {0: 0}
    """The least running time from the last such level, `since`, to each operation that can come next."""
    since: OptionalStart | None = None
    for level in levels:
        if len(ahead) == len(level):
            here = network.visits[train, level[0]]
            if since is not None:
                yield Lag(ALWAYS, since.start, here.start, int(min(ahead.values())))
            since, ahead = here, dict.fromkeys(level, 0)
        for number in level:
            end = ahead.pop(number) + course.operations[number].min_duration
            for successor in course.successors[number]:
                ahead[successor] = min(end, ahead.get(successor, math.inf))


def _add_end(network: LagNetwork, train: int, course: UsableCourse, number: int) -> Moment:
    starts = {successor: network.visits[train, successor].start for successor in course.successors[number]}
    if not starts:
        return network.new_moment(Window(network.never, network.never))
    if len(set(starts.values())) == 1:
        return next(iter(starts.values()))
    end = network.new_moment(*(network.windows[start] for start in starts.values()))
    network.lags += [Lag(network.moves[train, number, to], start, end, 0) for to, start in starts.items()]
    return end
