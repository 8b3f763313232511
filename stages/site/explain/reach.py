"""Every place that one more unit can get to within a period, to the second and over every pair of gates.

A set of times is an integer with one bit for each second of the period, so that all of them cross a track
group at once: a mask takes out the seconds at which rule R6 forbids it, and a shift adds the crossing time.
"""

from collections import deque
from collections.abc import Collection, Iterator
from typing import NamedTuple

from shunter.site.checker.facts import GateName
from shunter.site.instance import Category, Kind, Resource
from stages.site.explain.stays import Hop, Stay, admits, look_ahead
from stages.site.explain.traffic import OPPOSITE, Traffic, crosses, separation


class Wave(NamedTuple):
    """The seconds at which the unit can come to a gate by one route."""

    gate: GateName
    seconds: int
    stay: Stay
    left_by: str
    hops: tuple[Hop, ...]


class Period:
    """The traffic over a stretch of time, less some trains."""

    def __init__(self, traffic: Traffic, begin: int, end: int, absent: Collection[str]) -> None:
        self.traffic, self.begin, self.end, self.absent = traffic, begin, end, absent
        self._claims: dict[tuple[str, str], dict[tuple[int, int], int]] = {}
        self._free: dict[tuple[str, str, str], int] = {}

    def seconds(self, first: int, last: int) -> int:
        first, last = max(first, self.begin), min(last, self.end)
        return ((1 << last - first + 1) - 1) << first - self.begin if first <= last else 0

    def free(self, group: Resource, entry_gate: str, exit_gate: str) -> int:
        """The seconds at which a move between two opposite gates may enter."""
        key = group.id, entry_gate, exit_gate
        if key not in self._free:
            a, b = self.traffic.gate_numbers(group, entry_gate, exit_gate) or (0, 0)
            taken = 0
            for gates, seconds in self._claimed(group, entry_gate[0]).items():
                if crosses(gates, (a, b)):
                    taken |= seconds
            self._free[key] = self.seconds(self.begin, self.end - group.crossing_time) & ~taken
        return self._free[key]

    def _claimed(self, group: Resource, side: str) -> dict[tuple[int, int], int]:
        if (group.id, side) not in self._claims:
            claims = self._claims[group.id, side] = {}
            for move in self.traffic.moves_near(group, self.begin, self.end):
                if move.train not in self.absent:
                    gap = separation(group, move, side) - 1
                    claims[move.gates] = claims.get(move.gates, 0) | self.seconds(
                        move.time - gap, move.time + gap
                    )
        return self._claims[group.id, side]


def reach(period: Period, starts: list[Stay], category: Category) -> Iterator[Stay]:
    """The stays off the platforms that can follow these, those with fewest stops on the way first.

    The unit stops on its way only to get into a side of a track group that it has not been into yet.
    """
    traffic = period.traffic
    seen: dict[GateName, int] = {}
    while starts:
        explored = {(name, gate[0]) for name, gate in seen}
        waves = deque(wave for stay in starts for wave in _leaving(period, stay, category, explored))
        starts = []
        while waves:
            wave = waves.popleft()
            resource = traffic.instance.resources[wave.gate[0]]
            fresh = wave.seconds & ~seen.get(wave.gate, 0)
            if not fresh or resource.kind == Kind.PLATFORM or not admits(resource, category):
                continue
            seen[wave.gate] = seen.get(wave.gate, 0) | fresh
            if resource.kind == Kind.TRACK_GROUP:
                waves.extend(_crossing(period, resource, wave, fresh))
            else:
                entered = list(_entering(period, resource, wave, fresh))
                starts += entered
                yield from entered


def shortest_stay(traffic: Traffic, stay: Stay, exit_gate: str) -> int:
    """Rule S6; and a unit that turns back must keep the headway behind its own way in."""
    parameters, resources = traffic.instance.parameters, traffic.instance.resources
    if not exit_gate or exit_gate[:1] != stay.gate[:1]:
        return parameters.min_resource_time
    ahead = traffic.facts.neighbours.get((stay.place.id, exit_gate))
    headway = resources[ahead[0]].headway if ahead else 0
    return max(parameters.min_resource_time, parameters.reversal_time, headway)


def _leaving(
    period: Period, stay: Stay, category: Category, explored: set[tuple[str, str]]
) -> Iterator[Wave]:
    traffic, outlook = period.traffic, None
    for side in "AB":
        for gate in traffic.gates[stay.place.id, side]:
            ahead = traffic.facts.neighbours[stay.place.id, gate]
            if ahead and (ahead[0], ahead[1][0]) not in explored:
                outlook = outlook or look_ahead(
                    traffic, stay, category, period.absent, horizon=min(period.end, stay.latest)
                )
                earliest = max(stay.ready, stay.enter + shortest_stay(traffic, stay, gate))
                seconds = period.seconds(earliest, outlook.until)
                for first, last in outlook.barred[side]:
                    seconds &= ~period.seconds(first, last)
                yield Wave(ahead, seconds, stay, gate, ())


def _crossing(period: Period, group: Resource, wave: Wave, seconds: int) -> Iterator[Wave]:
    traffic, entry_gate = period.traffic, wave.gate[1]
    for gate in traffic.gates[group.id, OPPOSITE[entry_gate[0]]]:
        ahead = traffic.facts.neighbours[group.id, gate]
        if not ahead or traffic.instance.resources[ahead[0]].kind == Kind.PLATFORM:
            continue
        if across := seconds & period.free(group, entry_gate, gate):
            hops = (*wave.hops, Hop(group, entry_gate, gate))
            yield Wave(ahead, across << group.crossing_time, wave.stay, wave.left_by, hops)


def _entering(period: Period, place: Resource, wave: Wave, seconds: int) -> Iterator[Stay]:
    """Between two changes at the place, the earliest entry is as good as any."""
    traffic = period.traffic
    while seconds:
        time = period.begin + (seconds & -seconds).bit_length() - 1
        origin = wave.stay, wave.left_by, wave.hops
        yield Stay(place, time, wave.gate[1], time, traffic.instance.horizon, origin=origin)
        seconds &= ~period.seconds(time, traffic.next_change(place.id, time) - 1)
