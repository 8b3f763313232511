"""How long moves and stays take, and which moves conflict, with the gap between them.

The checker, the bound and `explain` all ask here. The kernel has tables of its own, and is audited.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import itemgetter
from typing import NamedTuple

from shunter.site.instance import Closure, Gate, Instance, Kind


class Move(NamedTuple):
    """Over one track group, which it enters at `time`."""

    time: int
    entry_side: str
    gate_a: int
    gate_b: int
    convoy: tuple[str, ...] = ()
    """Empty for what is imposed: other traffic, or a closure."""
    closure: Closure | None = None
    """A closure lies across every path that it bars, from corner to corner."""

    def crosses(self, other: "Move") -> bool:
        return (self.gate_a - other.gate_a) * (self.gate_b - other.gate_b) <= 0


class Conflict(NamedTuple):
    """Two moves whose paths cross. The second starts `gap` seconds after the first."""

    first: Move
    second: Move
    gap: int
    needed: int


def move_between(time: int, entry: str, out: str, convoy: tuple[str, ...] = ()) -> Move:
    return Move(time, *_path(entry, out), convoy)


@lru_cache(maxsize=2**14)
def _path(entry: str, out: str) -> tuple[str, int, int]:
    a, b = (entry, out) if entry[0] == "A" else (out, entry)
    return entry[0], int(a[1:]), int(b[1:])


def closed_paths(instance: Instance) -> Iterator[tuple[str, Move]]:
    """Each closure of a running line or a track group, with the track group in which it lies."""
    gates: dict[str, list[Gate]] = defaultdict(
        list, {name: [*it.gates] for name, it in instance.lines.items()}
    )
    for gate in (gate for it in instance.connections for gate in (it.gate, it.neighbour) if gate):
        if instance.resources[gate.resource].kind is Kind.TRACK_GROUP:
            gates[gate.resource].append(gate)
    for closure in instance.closures:
        if closure.begin < closure.end and (own := gates.get(closure.resource)):
            on_a, on_b = ([it.number for it in own if it.side == side] or [0] for side in "AB")
            yield own[0].resource, Move(closure.begin, "A", min(on_a), max(on_b), (), closure)


class Timing:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.traffic: dict[str, list[Move]] = defaultdict(list)
        """By track group, the imposed moves in order of time."""
        for it in sorted(instance.imposed_moves, key=lambda move: move.time):
            self.traffic[it.resource].append(Move(it.time, it.entry_side, it.gate_a, it.gate_b))
        self.closures: dict[str, list[Move]] = defaultdict(list)
        for group, move in closed_paths(instance):
            self.closures[group].append(move)
        self._line_headways: dict[str, dict[int, int]] = defaultdict(dict)
        """By track group and gate of side A. Two moves cross there only if they are on one line."""
        for line in instance.lines.values():
            for gate in (gate for gate in line.gates if gate.side == "A"):
                self._line_headways[gate.resource][gate.number] = line.headway

    def crossings(self, sequence: str, arriving: bool) -> list[tuple[str, int]]:
        """Each track group, with the seconds from a call's time to its train's entering it."""
        groups = self._instance.sequences[sequence]
        *offsets, whole = accumulate((self._instance.resources[it].crossing_time for it in groups), initial=0)
        return [(group, offset - whole * arriving) for group, offset in zip(groups, offsets, strict=True)]

    def least_stay(self, reverses: bool, category: str) -> int:
        parameters, own = self._instance.parameters, self._instance.categories[category].reversal_time
        return max(
            parameters.min_resource_time, (parameters.reversal_time if own is None else own) * reverses
        )

    def spacing(self, group: str, opposed: bool, line_headway: int = 0) -> int:
        """The seconds by which two moves whose paths cross must start apart."""
        resource, slack = self._instance.resources[group], self._instance.parameters.slack
        return max(resource.headway, line_headway) + slack + resource.crossing_time * opposed

    def reach(self, group: str) -> int:
        """Moves that start so far apart never conflict."""
        return self.spacing(group, True, max(self._line_headways[group].values(), default=0))

    def barred(self, group: str, move: Move, entry_side: str) -> range:
        """The seconds at which no move that crosses this one may enter by that side."""
        if move.closure:
            return range(move.closure.begin, move.closure.end)
        line_headway = self._line_headways[group].get(move.gate_a, 0) if move.convoy else 0
        needed = self.spacing(group, move.entry_side != entry_side, line_headway)
        return range(move.time - needed + 1, move.time + needed)

    def is_in_the_way(self, group: str, other: Move, own: Move) -> bool:
        return own.crosses(other) and own.time in self.barred(group, other, own.entry_side)

    def imposed(self, group: str, first: int, last: int) -> list[Move]:
        """The traffic and the closures that could be in the way of an entry between two instants."""
        moves, reach = self.traffic[group], self.spacing(group, True)
        begin, end = (bisect_left(moves, at, key=itemgetter(0)) for at in (first - reach + 1, last + reach))
        closed = (
            it for it in self.closures[group] if it.closure and it.time <= last and first < it.closure.end
        )
        return [*moves[begin:end], *closed]

    def conflicts(self, group: str, moves: Sequence[Move], margin: int = 0) -> Iterator[Conflict]:
        """Of moves in order of time, the pairs that cross with less than `margin` seconds to spare."""
        reach = self.reach(group) + margin
        times = [move.time for move in moves]
        for after, first in enumerate(moves, 1):
            needed: dict[str, int] = {}
            for second in filter(first.crosses, moves[after : bisect_left(times, first.time + reach, after)]):
                if (side := second.entry_side) not in needed:
                    needed[side] = self.barred(group, first, side).stop - first.time
                if (gap := second.time - first.time) < needed[side] + margin:
                    yield Conflict(first, second, gap, needed[side])

    def told(self, group: str, move: Move) -> str:
        if move.closure:
            return f"the closure of {move.closure.resource}"
        a, b = (self._instance.wording.gate(group, it) for it in (f"A{move.gate_a}", f"B{move.gate_b}"))
        way = f"{a} to {b}" if move.entry_side == "A" else f"{b} to {a}"
        return f"{'+'.join(move.convoy) or 'an imposed move'} ({way})"
