"""What a plan and the imposed traffic occupy, on a clock that may run backwards.

The rules of the track read the same in both directions of time. So on the backward clock a departure is an
arrival, a junction is a disjunction, and one search serves both ends of a journey.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, islice
from typing import NamedTuple

from shunter.site.checker.facts import Facts
from shunter.site.checker.journeys import Visit
from shunter.site.instance import Kind, Resource

OPPOSITE = {"A": "B", "B": "A", "": ""}
IMPOSED = ""
"""The train of a closure or an imposed move."""


class Step(NamedTuple):
    """One visit, without its events."""

    resource: Resource
    enter: int
    entry_gate: str
    exit: int
    exit_gate: str


class Stop(NamedTuple):
    """A train standing on a track or in a yard, or a closure."""

    enter: int
    exit: int
    entry_side: str
    exit_side: str
    train: str
    metres: int
    places: int


class Move(NamedTuple):
    time: int
    entry_side: str
    gates: tuple[int, int]
    """Their numbers on sides A and B."""
    train: str


class Traffic:
    def __init__(self, facts: Facts, backwards: bool) -> None:
        self.facts, self.instance, self.backwards = facts, facts.instance, backwards
        self.gates: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        """By resource and side, each gate's label and number."""
        for resource, label in facts.neighbours:
            self.gates[resource, label[0]][label] = int(label[1:])
        self._stops: dict[str, list[Stop]] = defaultdict(list)
        self._moves: dict[str, list[Move]] = defaultdict(list)
        self._add_plan()
        self._add_imposed()
        for stops in self._stops.values():
            stops.sort()
        for moves in self._moves.values():
            moves.sort()
        self._last_exit = {
            place: list(accumulate((stop.exit for stop in stops), max))
            for place, stops in self._stops.items()
        }
        self._changes = {
            place: sorted({time for stop in stops for time in stop[:2]})
            for place, stops in self._stops.items()
        }

    def clock(self, time: int) -> int:
        """From the true time to this clock's, or back."""
        return self.instance.horizon - time if self.backwards else time

    def oriented(self, step: Step) -> Step:
        """From the true time to this clock's, or back."""
        if not self.backwards:
            return step
        return Step(
            step.resource, self.clock(step.exit), step.exit_gate, self.clock(step.enter), step.entry_gate
        )

    def step_of(self, visit: Visit) -> Step:
        return self.oriented(Step(visit.resource, visit.enter, visit.entry_gate, visit.exit, visit.exit_gate))

    def stops_from(self, place: str, time: int) -> Iterator[Stop]:
        """Those that have not ended before this time, in order of entry."""
        first = bisect_left(self._last_exit.get(place, ()), time)
        return (stop for stop in islice(self._stops[place], first, None) if stop.exit >= time)

    def next_change(self, place: str, time: int) -> int:
        """The next second at which a train that enters finds the place otherwise than at this one."""
        changes = self._changes.get(place, ())
        index = bisect_left(changes, time)
        return max(changes[index] if index < len(changes) else self.instance.horizon, time + 1)

    def moves_near(self, group: Resource, begin: int, end: int) -> list[Move]:
        """Those that could conflict with a move that enters in this period."""
        moves, margin = self._moves[group.id], group.crossing_time + group.headway
        return moves[bisect_left(moves, (begin - margin,)) : bisect_left(moves, (end + margin,))]

    def gate_numbers(self, group: Resource, entry_gate: str, exit_gate: str) -> tuple[int, int] | None:
        """On sides A and B. None unless the gates exist and lie opposite, as in an infeasible plan."""
        a, b = sorted((entry_gate, exit_gate))
        on_a, on_b = self.gates[group.id, "A"], self.gates[group.id, "B"]
        return (on_a[a], on_b[b]) if a in on_a and b in on_b else None

    def _add_plan(self) -> None:
        for name, visits in self.facts.visits.items():
            for visit in visits:
                resource, enter, entry_gate, exit, exit_gate = self.step_of(visit)
                if resource.kind != Kind.TRACK_GROUP:
                    metres = self.facts.units[visit.train].category.length
                    self._stops[name].append(
                        Stop(enter, exit, entry_gate[:1], exit_gate[:1], visit.train, metres, 1)
                    )
                elif numbers := self.gate_numbers(resource, entry_gate, exit_gate):
                    self._moves[name].append(Move(enter, entry_gate[0], numbers, visit.train))

    def _add_imposed(self) -> None:
        for closure in self.instance.closures:
            if closure.begin < closure.end:
                begin, end = sorted((self.clock(closure.begin), self.clock(closure.end)))
                metres = self.instance.resources[closure.resource].length or 0
                self._stops[closure.resource].append(
                    Stop(begin, end, "", "", IMPOSED, metres, closure.places)
                )
        for move in self.instance.imposed_moves:
            group = self.instance.resources[move.resource]
            step = self.oriented(
                Step(
                    group,
                    move.time,
                    move.entry_side,
                    move.time + group.crossing_time,
                    OPPOSITE[move.entry_side],
                )
            )
            self._moves[group.id].append(
                Move(step.enter, step.entry_gate, (move.gate_a, move.gate_b), IMPOSED)
            )


def crosses(one: tuple[int, int], other: tuple[int, int]) -> bool:
    return (one[0] - other[0]) * (one[1] - other[1]) <= 0


def separation(group: Resource, move: Move, entry_side: str) -> int:
    """The least time between this move and one that crosses it."""
    return group.headway + (0 if move.entry_side == entry_side else group.crossing_time)
