"""A station's track as a site's resources and gates, and the ways between its lines and platforms."""

import re
from collections import defaultdict
from itertools import count, product
from typing import Any, NamedTuple

from shunter import limits
from shunter.site.instance import Connection, Gate, Kind, MaintenanceType, Resource, RunningLine, Side
from shunter.station.faults import Faults
from shunter.station.model import Road, Station, Track
from shunter.station.validation import STOPS
from shunter.tables import quote

OTHER: dict[Side, Side] = {"A": "B", "B": "A"}
MAINTENANCE: dict[str, MaintenanceType] = {"wash": "T", "workshop": "D"}
_BARE_NUMBER = re.compile(r"#?\d.{0,3}|[A-Za-z]\d{0,2}")


class PlatformRoute(NamedTuple):
    """Between a running line and a platform, in the direction of travel."""

    groups: tuple[str, ...]
    platform: str
    side: Side
    """Of the platform."""


class Trackwork:
    """The throats become track groups, with their gates numbered in the order of listing.

    The running lines end in a further track group, an approach, which takes no time to cross. There a line
    can be closed by itself, and there the way to a depot leaves it, so that empty runs and timetabled trains
    share the throat's gate.
    """

    def __init__(self, station: Station, empty_run_cost: float, faults: Faults) -> None:
        self._station, self._faults = station, faults
        self._kinds = tuple(station.stock)
        self.resources: dict[str, Resource] = {}
        self.connections: list[Connection] = []
        self.gate_names: dict[str, dict[str, str]] = defaultdict(dict)
        self.lines: dict[str, RunningLine] = {}
        self.boundary: dict[str, Gate] = {}
        """Where each running line leaves the site."""
        self.first_side: dict[str, Side] = {}
        """The side of each track that meets the first throat to list it."""

        self._ends = self._number_gates()
        self._taken = {*self._ends, *station.throats, *station.depots}
        self._add_stops(empty_run_cost)
        self._add_throats()
        self._add_lines()
        self._ways: dict[tuple[str, bool], list[PlatformRoute]] = {}

    def id(self, name: str) -> str:
        """A platform that is called by a number alone gets the word, so that messages can be understood."""
        worded = f"Platform {name}"
        is_bare = name in self._station.platforms and _BARE_NUMBER.fullmatch(name)
        return worded if is_bare and worded not in self._taken else name

    def ways(self, line: str, arriving: bool) -> list[PlatformRoute]:
        if (line, arriving) not in self._ways:
            self._ways[line, arriving] = self._find_ways(line, arriving)
        return self._ways[line, arriving]

    def _number_gates(self) -> dict[str, list[Gate]]:
        """The gates of throats that each track, link or line meets."""
        inner_side = self._orient_throats()
        ends = defaultdict(list)
        for name, throat in self._station.throats.items():
            for side, tracks in ((inner_side[name], throat.inner), (OTHER[inner_side[name]], throat.outer)):
                for number, track in enumerate(tracks, 1):
                    ends[track].append(Gate(resource=name, side=side, number=number))
        return dict(ends)

    def _orient_throats(self) -> dict[str, Side]:
        """The side that is each throat's inner, so that side A meets side B unless the track is a loop."""
        throats = self._station.throats
        listing = defaultdict(list)
        for name, throat in throats.items():
            for track in throat.inner + throat.outer:
                listing[track].append(name)
        inner_side: dict[str, Side] = {}
        for start in throats:
            reached = [] if start in inner_side else [start]
            inner_side.setdefault(start, "B")
            for name in reached:
                for track in throats[name].inner + throats[name].outer:
                    for other in listing[track]:
                        if other not in inner_side:
                            facing = (track in throats[name].inner) == (track in throats[other].inner)
                            inner_side[other] = OTHER[inner_side[name]] if facing else inner_side[name]
                            reached.append(other)
        return inner_side

    def _add(self, id: str, kind: Kind, stock: tuple[str, ...] = (), **fields: object) -> None:
        categories = tuple(dict.fromkeys(stock)) or self._kinds
        self.resources[id] = Resource.model_validate(
            {"id": id, "kind": kind, "categories": categories, **fields}
        )

    def _add_stops(self, empty_run_cost: float) -> None:
        station = self._station
        shortest = min(kind.length for kind in station.stock.values())
        track: Track | Road
        for name, track in station.platforms.items():
            self._add(self.id(name), Kind.PLATFORM, track.stock, length=track.length, max_stay=track.max_stay)
        for name, track in station.sidings.items():
            room = max(1, track.length // shortest)
            self._add(
                name,
                Kind.SINGLE_TRACK,
                track.stock,
                length=track.length,
                capacity=room,
                max_stay=track.max_stay,
            )
        for name, road in station.roads.items():
            self._add(
                name,
                Kind.FACILITY,
                road.stock,
                length=road.length,
                maintenance=MAINTENANCE[road.service],
                max_stay=road.max_stay,
            )
        for name, yard in station.yards.items():
            self._add(name, Kind.YARD, yard.stock, capacity=yard.places, max_stay=yard.max_stay)
        for name, depot in station.depots.items():
            places = depot.places or limits.MAX_IMPOSED_PLACES
            price = empty_run_cost if depot.cost is None else depot.cost
            self._add(name, Kind.YARD, capacity=places, empty_run_cost=price, outside=True)
        for name in (name for section in STOPS for name in getattr(station, section)):
            first = self.first_side[name] = OTHER[self._ends[name][0].side]
            for gate, side in zip(self._ends[name], (first, OTHER[first]), strict=False):
                self._join(gate, Gate(resource=self.id(name), side=side, number=1))

    def _add_throats(self) -> None:
        labels: dict[str, dict[str, str]] = defaultdict(dict)
        for name, gates in self._ends.items():
            for gate in gates:
                labels[gate.resource][name] = gate.label
                self.gate_names[gate.resource][gate.label] = self.id(name)
            if name not in self.first_side and name not in self._station.lines:
                self._join(*gates)
        for name, throat in self._station.throats.items():
            missing = {(labels[name][origin], labels[name][to]): None for origin, to in throat.not_allowed}
            times: dict[str, Any] = {"crossing_time": throat.crossing_time, "headway": throat.headway}
            self._add(name, Kind.TRACK_GROUP, missing_routes=tuple(missing), **times)

    def _add_lines(self) -> None:
        station = self._station
        beside: dict[tuple[str, Side], list[str]] = defaultdict(list)
        for line in sorted(station.lines, key=lambda line: self._ends[line][0].number):
            beside[self._ends[line][0].resource, self._ends[line][0].side].append(line)
        depots = {
            line: [name for name, depot in station.depots.items() if line in (depot.lines or station.lines)]
            for line in station.lines
        }
        for (throat, outward), lines in beside.items():
            self._add_approach(throat, outward, {line: depots[line] for line in lines})

    def _add_approach(self, throat: str, outward: Side, depots: dict[str, list[str]]) -> None:
        headway = self._station.throats[throat].headway
        ends = {line: self._ends[line][0] for line in depots}
        branches = {line: 1 + len(depots[line]) for line in depots}
        exits = self._continue_lines(f"{throat} approach", ends, branches, 0, headway)
        for line, gates in exits.items():
            self.boundary[line] = gates[0]
            self._join(gates[0], None)
        for name, depot in self._station.depots.items():
            ends = {line: exits[line][1 + its.index(name)] for line, its in depots.items() if name in its}
            if ends and depot.running_time:
                single = dict.fromkeys(ends, 1)
                further = self._continue_lines(f"way to {name}", ends, single, depot.running_time, headway)
                ends = {line: gates[0] for line, gates in further.items()}
            for line, gate in ends.items():
                number = list(self._station.lines).index(line) + 1
                self._join(gate, Gate(resource=name, side=OTHER[outward], number=number))

    def _continue_lines(
        self, name: str, ends: dict[str, Gate], branches: dict[str, int], crossing_time: int, headway: int
    ) -> dict[str, list[Gate]]:
        """Add a track group in which lines run on side by side, each its own way, and give their exits."""
        while name in self._taken:
            name += "'"
        self._taken.add(name)
        numbers = count(1)
        entries, exits = {}, {}
        for number, (line, end) in enumerate(ends.items(), 1):
            entries[line] = Gate(resource=name, side=OTHER[end.side], number=number)
            exits[line] = [
                Gate(resource=name, side=end.side, number=next(numbers)) for _ in range(branches[line])
            ]
            self._join(end, entries[line])
            self.gate_names[name] |= {gate.label: line for gate in (entries[line], *exits[line])}
            gates, described = (entries[line], *exits[line]), self._station.lines[line]
            self.lines.setdefault(
                line,
                RunningLine(gates=tuple(gates), direction=described.direction, headway=described.headway),
            )
        missing = []
        for (line, near), (other, onward) in product(entries.items(), exits.items()):
            direction = self._station.lines[line].direction
            # A timetabled train is given its lines, so only the branches to depots need a direction.
            barred = onward[1:] if other == line else onward
            missing += [(near.label, far.label) for far in barred if other != line or direction == "in"]
            missing += [(far.label, near.label) for far in barred if other != line or direction == "out"]
        self._add(
            name,
            Kind.TRACK_GROUP,
            crossing_time=crossing_time,
            headway=headway,
            missing_routes=tuple(missing),
            outside=True,
        )
        return exits

    def _join(self, gate: Gate, neighbour: Gate | None) -> None:
        self.connections.append(Connection(gate=gate, neighbour=neighbour))

    def _find_ways(self, line: str, arriving: bool) -> list[PlatformRoute]:
        """Follow the track inwards from a line, by moves that a train may make in its direction of travel."""
        first = self._ends[line][0].resource
        frontier: list[tuple[tuple[str, ...], str]] = [((self.boundary[line].resource, first), line)]
        seen, ways = set(frontier), []
        for groups, entry in frontier:
            throat = self._station.throats[groups[-1]]
            barred = set(throat.not_allowed)
            for track in throat.outer if entry in throat.inner else throat.inner:
                if ((entry, track) if arriving else (track, entry)) in barred:
                    continue
                ends = [gate.resource for gate in self._ends[track]]
                if track in self._station.platforms:
                    side = self.first_side[track] if ends[0] == groups[-1] else OTHER[self.first_side[track]]
                    ways.append(PlatformRoute(groups if arriving else groups[::-1], self.id(track), side))
                elif track not in self.first_side:
                    onward = {((*groups, end), track) for end in ends if end not in groups} - seen
                    seen |= onward
                    frontier += onward
            if len(groups) > limits.MAX_SEQUENCE_LENGTH or len(frontier) > limits.MAX_WAYS:
                self._faults.refuse(
                    ("lines", line),
                    f"from {quote(line)}, a way crosses more than {limits.MAX_SEQUENCE_LENGTH - 1} throats "
                    f"or there are more than {limits.MAX_WAYS:,} ways; join some throats into one",
                )
                self._faults.raise_refusals()
        return list(dict.fromkeys(ways))
