"""The site as the planner sees it: areas, ports, and the corridors between them."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import reduce
from itertools import count, islice
from operator import or_
from typing import NamedTuple, TypeVar

from shunter.errors import InputError
from shunter.site.instance import Gate, Instance, Kind, Resource, Side
from stages.compiled.bits import MASK_WIDTH
from stages.site.kernel.tables.records import MAX_HOPS, NONE

KINDS = (Kind.PLATFORM, Kind.FACILITY, Kind.SINGLE_TRACK, Kind.YARD)
OTHER: dict[Side, Side] = {"A": "B", "B": "A"}
MOST_AREAS = 256
ALTERNATIVES = 3
"""Ways into one side of a track group that are followed further."""

Item = TypeVar("Item")


class GroupSide(NamedTuple):
    """One side of a track group, as far as it faces one side of an area, a track group or the boundary."""

    group: str
    side: Side
    faces: int | str | None
    faced_side: Side | None


Chain = tuple[tuple[GroupSide, GroupSide], ...]
"""A corridor: the port of entry and the port of exit of each hop."""


class Network:
    def __init__(self, instance: Instance) -> None:
        self.groups = {id: r for id, r in instance.resources.items() if r.kind is Kind.TRACK_GROUP}
        self.meets: dict[Gate, Gate | None] = {}
        for connection in instance.connections:
            self._connect(connection.gate, connection.neighbour, tuple(instance.categories))
        self.areas = self._find_areas(instance)
        if len(self.areas) > MOST_AREAS:
            raise InputError(
                f"{instance.name}: the site has {len(self.areas):,} yards and sets of parallel tracks; "
                f"the solver takes at most {MOST_AREAS}"
            )
        self.area_of = {place.id: index for index, area in enumerate(self.areas) for place in area}
        self.gates = self._find_ports()
        """The gates of each port. Two ports that face each other list theirs in the same order."""
        self._routes: dict[tuple[GroupSide, GroupSide], tuple[int, ...]] = {}
        self._ports_of: dict[tuple[str, Side], list[GroupSide]] = defaultdict(list)
        for port in self.gates:
            self._ports_of[port.group, port.side].append(port)

    def port_of(self, gate: Gate) -> GroupSide:
        neighbour = self.meets[gate]
        if neighbour is None:
            return GroupSide(gate.resource, gate.side, None, None)
        faces = self.area_of.get(neighbour.resource, neighbour.resource)
        return GroupSide(gate.resource, gate.side, faces, neighbour.side)

    def shunting_corridors(self) -> Iterator[Chain]:
        """The quickest few chains of track groups from each area to each other."""
        for port in self.gates:
            if isinstance(port.faces, int):
                yield from self._corridors_from(port)

    def call_corridors(self, sequence: Sequence[str], arriving: bool) -> list[Chain]:
        """The ways along a sequence, between the boundary and a platform."""
        outward = sequence[::-1] if arriving else sequence
        starts = [port for port in self.gates if port.group in outward[:1] and self._faces_platform(port)]
        chains = [chain for port in starts for chain in islice(self._follow(port, outward[1:]), ALTERNATIVES)]
        return (
            [tuple((exit, entry) for entry, exit in chain[::-1]) for chain in chains] if arriving else chains
        )

    def open_routes(self, entry: GroupSide, exit: GroupSide, lines: Collection[Gate] = ()) -> tuple[int, ...]:
        """For each gate of entry, the gates of exit that it may reach, as a bit mask.

        If any `lines` are given, the boundary may be crossed only there.
        """
        if (entry, exit) not in self._routes:
            missing = set(self.groups[entry.group].missing_routes)
            labels = [gate.label for gate in self.gates[exit]]
            self._routes[entry, exit] = tuple(
                _mask((gate.label, label) not in missing for label in labels) for gate in self.gates[entry]
            )
        routes = self._routes[entry, exit]
        if lines and entry.faces is None:
            return tuple(
                exits * (gate in lines) for gate, exits in zip(self.gates[entry], routes, strict=True)
            )
        if lines and exit.faces is None:
            return tuple(exits & _mask(gate in lines for gate in self.gates[exit]) for exits in routes)
        return routes

    def can_be_driven(self, chain: Chain, lines: Collection[Gate] = ()) -> bool:
        gates = -1
        for entry, exit in chain:
            routes = self.open_routes(entry, exit, lines)
            gates = reduce(or_, (exits for bit, exits in enumerate(routes) if gates >> bit & 1), 0)
        return gates != 0

    def _connect(self, gate: Gate, neighbour: Gate | None, categories: tuple[str, ...]) -> None:
        if neighbour is None:
            if gate.resource in self.groups:
                self.meets[gate] = None
        elif gate.resource in self.groups or neighbour.resource in self.groups:
            self.meets[gate], self.meets[neighbour] = neighbour, gate
        else:
            # Two places meet directly. A track group that takes no time makes that a leg like any other.
            seam = f"\0{len(self.groups)}"
            self.groups[seam] = Resource(id=seam, kind=Kind.TRACK_GROUP, categories=categories)
            self._connect(gate, Gate(resource=seam, side="A", number=1), categories)
            self._connect(neighbour, Gate(resource=seam, side="B", number=1), categories)

    def _find_areas(self, instance: Instance) -> list[list[Resource]]:
        surroundings: dict[str, dict[tuple[Side, str, Side], int]] = defaultdict(dict)
        for gate, neighbour in self.meets.items():
            if neighbour and gate.resource not in self.groups:
                surroundings[gate.resource][gate.side, neighbour.resource, neighbour.side] = neighbour.number
        alike = defaultdict(list)
        for place in instance.resources.values():
            if place.kind is not Kind.TRACK_GROUP:
                own = place.id if place.kind is Kind.YARD else None
                tasks = tuple(name for name, task in instance.tasks.items() if place.id in task.tracks)
                alike[
                    place.kind, place.maintenance, place.max_stay, own, tasks, *sorted(surroundings[place.id])
                ].append(place)
        areas = []
        for places in sorted(alike.values(), key=lambda places: KINDS.index(places[0].kind)):
            places.sort(key=lambda place: sorted(surroundings[place.id].items()))
            areas += [places[first : first + MASK_WIDTH] for first in range(0, len(places), MASK_WIDTH)]
        return areas

    def _find_ports(self) -> dict[GroupSide, list[Gate]]:
        found = defaultdict(list)
        for gate in self.meets:
            if gate.resource in self.groups:
                found[self.port_of(gate)].append(gate)
        ports: dict[GroupSide, list[Gate]] = {}
        for port, gates in found.items():
            if port not in ports:
                ports[port] = _spread(sorted(gates, key=lambda gate: gate.number), MASK_WIDTH)
                if isinstance(port.faces, str):
                    ports.setdefault(
                        _facing(port), [far for gate in ports[port] if (far := self.meets[gate])]
                    )
        return ports

    def _faces_platform(self, port: GroupSide) -> bool:
        return isinstance(port.faces, int) and self.areas[port.faces][0].kind is Kind.PLATFORM

    def _exits(self, entry: GroupSide) -> list[GroupSide]:
        return self._ports_of[entry.group, OTHER[entry.side]]

    def _follow(self, entry: GroupSide, rest: Sequence[str]) -> Iterator[Chain]:
        for exit in self._exits(entry):
            if not rest and exit.faces is None:
                yield ((entry, exit),)
            elif rest and exit.faces == rest[0]:
                yield from (((entry, exit), *chain) for chain in self._follow(_facing(exit), rest[1:]))

    def _corridors_from(self, start: GroupSide) -> Iterator[Chain]:
        order = count()
        visits: Counter[tuple[str, Side]] = Counter()
        frontier: list[tuple[int, int, Chain, GroupSide]] = [(0, next(order), (), start)]
        while frontier:
            time, _, chain, entry = heapq.heappop(frontier)
            visits[entry.group, entry.side] += 1
            been_here = any(port.group == entry.group for port, _ in chain)
            if visits[entry.group, entry.side] > ALTERNATIVES or been_here or len(chain) == MAX_HOPS:
                continue
            time += self.groups[entry.group].crossing_time
            for exit in self._exits(entry):
                if not self.can_be_driven((*chain, (entry, exit))):
                    continue
                if isinstance(exit.faces, int):
                    yield (*chain, (entry, exit))
                elif exit.faces is not None:
                    heapq.heappush(frontier, (time, next(order), (*chain, (entry, exit)), _facing(exit)))


def is_seam(group: str) -> bool:
    """Whether this track group only stands for two places that meet."""
    return group.startswith("\0")


def area_faced(port: GroupSide) -> int:
    return port.faces if isinstance(port.faces, int) else NONE


def _facing(port: GroupSide) -> GroupSide:
    assert isinstance(port.faces, str) and port.faced_side
    return GroupSide(port.faces, port.faced_side, port.group, port.side)


def _mask(members: Iterable[bool]) -> int:
    return sum(member << bit for bit, member in enumerate(members))


def _spread(items: list[Item], most: int) -> list[Item]:
    """At most `most` of the items, evenly spaced."""
    return items if len(items) <= most else [items[index * len(items) // most] for index in range(most)]
