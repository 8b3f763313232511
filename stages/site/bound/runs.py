"""The run of each lone or joint call between the boundary and a platform, as far as it is certain."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import accumulate
from typing import NamedTuple

from shunter.site.access import Access
from shunter.site.instance import Arrival, Departure, Gate, Instance
from shunter.site.timing import Timing
from stages.budget import Budget

Gates = int
"""A set of gates on one side of a track group, with a bit for each gate's number."""
Border = dict[int, int]
"""Where two track groups meet: for a gate's bit in one, its bit in the other."""


class Crossing(NamedTuple):
    group: str
    entry_side: str
    start: int
    """Seconds after the call's time."""
    outer_side: str
    outer: Gates
    inner: Gates
    inwards: Border
    """From the inner gates to the next crossing's outer ones."""


class CallMove(NamedTuple):
    """The members of a joint call that are served make one move."""

    calls: tuple[Arrival | Departure, ...]
    window: range
    platforms: frozenset[str]
    crossings: tuple[Crossing, ...]
    """From the boundary inwards. There are none if the call has a choice of track groups or of sides."""


def runs_of(instance: Instance, lost: Collection[str], budget: Budget) -> list[CallMove]:
    """In order of time, and only as many as the budget allows."""
    finder, runs = _Finder(instance), []
    for calls in sorted(convoys_of(instance, lost), key=lambda calls: calls[0].time):
        if budget.spent():
            break
        runs.append(finder.run(calls))
    return runs


def convoys_of(instance: Instance, lost: Collection[str]) -> Iterator[tuple[Arrival | Departure, ...]]:
    """The calls that are not lost, alone or with those that they are coupled to."""
    for calls, joints in (
        (instance.arrivals, instance.joint_arrivals),
        (instance.departures, instance.joint_departures),
    ):
        joined = {member for members in joints.values() for member in members}
        for members in (*joints.values(), *((name,) for name in calls if name not in joined)):
            if kept := tuple(calls[name] for name in members if name not in lost):
                yield kept


class _Finder:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._access, self._timing = instance, Access(instance), Timing(instance)
        self._beyond: dict[str, dict[Gate, Gate | None]] = defaultdict(dict)
        for connection in instance.connections:
            self._beyond[connection.gate.resource][connection.gate] = connection.neighbour
            if far := connection.neighbour:
                self._beyond[far.resource][far] = connection.gate
        self._closures = sorted(
            (it for it in instance.closures if it.begin < it.end), key=lambda it: it.begin
        )
        self._last_ends = list(accumulate((it.end for it in self._closures), max))
        self._known: dict[object, tuple[Crossing, ...]] = {}

    def run(self, calls: tuple[Arrival | Departure, ...]) -> CallMove:
        first, arrives = calls[0], isinstance(calls[0], Arrival)
        window, stay = self._instance.window(first), self._instance.parameters.min_resource_time
        # A closure that spans these two instants meets the shortest stay, whenever the call is served.
        until, since = (window[0] + stay, window[-1]) if arrives else (window[0], window[-1] - stay)
        begun = bisect_left(self._closures, until, key=lambda it: it.begin)
        shut = {
            it.resource
            for it in self._closures[bisect_right(self._last_ends, since) : begun]
            if it.end > since
        }
        platforms = frozenset(name for call in calls for name in self._access.usable(call)) - shut
        if len({(call.sequences, call.lines) for call in calls}) > 1 or first.other_sequences:
            return CallMove(calls, window, platforms, ())
        key = first.sequence, arrives, first.lines, platforms
        if key not in self._known:
            self._known[key] = self._crossings(*key)
        return CallMove(calls, window, platforms, self._known[key])

    def _crossings(
        self, sequence: str, arrives: bool, lines: Collection[Gate], platforms: Collection[str]
    ) -> tuple[Crossing, ...]:
        timed = self._timing.crossings(sequence, arrives)[:: 1 if arrives else -1]
        inward = [group for group, _ in timed]
        outer = [it for it, far in self._beyond[inward[0]].items() if not far and (it in lines or not lines)]
        crossings = []
        for (group, start), ends in zip(timed, [*([group] for group in inward[1:]), platforms], strict=True):
            if len(sides := {gate.side for gate in outer}) != 1:
                return ()
            inner = {
                gate: far
                for gate, far in self._beyond[group].items()
                if far and far.resource in ends and gate.side not in sides
            }
            side = sides.pop()
            entry = side if arrives else "AB".replace(side, ""), start
            border = {1 << gate.number: 1 << far.number for gate, far in inner.items()}
            crossings.append(
                Crossing(group, *entry, side, sum(1 << it.number for it in outer), sum(border), border)
            )
            outer = list(inner.values())
        return tuple(crossings)
