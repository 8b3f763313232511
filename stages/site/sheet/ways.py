"""The routes between lines and platforms, and the least time from one platform to another."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from shunter.site.access import GateName
from shunter.site.instance import Arrival, Call, Instance, Kind
from shunter.site.timing import Move, Timing, move_between


class RouteSection(NamedTuple):
    """A move over one track group, timed from its call."""

    move: Move
    outer: GateName
    leads_to: GateName
    """The gate of the next track group inwards, or of the platform."""


Way = list[tuple[str, list[RouteSection]]]
"""Each track group of a sequence from the boundary inwards, with the sections that lie on some route."""


class Ways:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._timing = instance, Timing(instance)
        self._beyond: dict[str, dict[str, GateName]] = defaultdict(dict)
        for near, far in ((it.gate, it.neighbour) for it in instance.connections if it.neighbour):
            self._beyond[near.resource][near.label] = far.resource, far.label
            self._beyond[far.resource][far.label] = near.resource, near.label
        self._missing = {name: set(it.missing_routes) for name, it in instance.resources.items()}
        self._quickest = min(instance.categories, key=lambda it: self._timing.least_stay(True, it))
        self._known: dict[object, list[Way]] = {}
        self.platforms = tuple(it.id for it in instance.resources.values() if it.kind is Kind.PLATFORM)
        self.transfers = {name: self._transfers_from(name) for name in self.platforms}
        """From leaving a platform to entering each other track, or the same again, at the least."""

    def of(self, call: Call, platforms: Collection[str]) -> list[Way]:
        key = type(call), call.sequences, call.lines, frozenset(platforms)
        if key not in self._known:
            ways = (self._way(call, sequence, platforms) for sequence in call.sequences)
            self._known[key] = [way for way in ways if way[0][1]]
        return self._known[key]

    def least_stay(self, platform: str, kinds: Iterable[str]) -> int:
        return max(self._timing.least_stay(len(self._beyond[platform]) < 2, it) for it in kinds)

    def _way(self, call: Call, sequence: str, platforms: Collection[str]) -> Way:
        arrives, way = isinstance(call, Arrival), []
        reached = {(line.resource, line.label) for line in call.lines}
        for group, time in self._timing.crossings(sequence, arrives)[:: 1 if arrives else -1]:
            sections = [
                RouteSection(move_between(time, *gates, (call.id,)), (group, outer), beyond)
                for outer in sorted(label for at, label in reached if at == group)
                for inner, beyond in self._beyond[group].items()
                if outer[0] != inner[0]
                and (gates := (outer, inner) if arrives else (inner, outer)) not in self._missing[group]
            ]
            reached = {it.leads_to for it in sections}
            way.append((group, sections))
        wanted = {gate for gate in reached if gate[0] in platforms}
        for _, sections in reversed(way):
            sections[:] = [it for it in sections if it.leads_to in wanted]
            wanted = {it.outer for it in sections}
        return way

    def _transfers_from(self, platform: str) -> dict[str, int]:
        queue = sorted((0, gate) for gate in self._beyond[platform].values())
        entered: set[GateName] = set()
        soonest: dict[str, int] = {}
        while queue:
            time, gate = heappop(queue)
            if gate not in entered:
                entered.add(gate)
                if self._instance.resources[gate[0]].kind is not Kind.TRACK_GROUP:
                    soonest.setdefault(gate[0], time)
                for seconds, beyond in self._onward(*gate):
                    heappush(queue, (time + seconds, beyond))
        return soonest

    def _onward(self, name: str, entry: str) -> Iterator[tuple[int, GateName]]:
        resource = self._instance.resources[name]
        for out, beyond in self._beyond[name].items():
            if resource.kind is not Kind.TRACK_GROUP:
                yield self._timing.least_stay(out[0] == entry[0], self._quickest), beyond
            elif out[0] != entry[0] and (entry, out) not in self._missing[name]:
                yield resource.crossing_time, beyond
