"""Numbers the site's areas, ports, corridors and routes, and writes them into tables."""

from collections.abc import Collection, Iterable, Mapping
from itertools import accumulate
from typing import Any

from shunter.site.buffers import LONGEST_BUFFER
from shunter.site.instance import Call, Gate, Instance, Kind
from shunter.site.timing import Timing
from stages.compiled import Bits, Byte, Short, table
from stages.compiled.bits import MASK_WIDTH
from stages.site.kernel.tables import records
from stages.site.kernel.tables.network import KINDS, Chain, Network, area_faced, is_seam
from stages.site.kernel.tables.records import MAX_ROUTE, NONE, UNLIMITED
from stages.site.kernel.tables.routes import find_routes, stop_weight

SIDES = {"A": records.SIDE_A, "B": records.SIDE_B, None: NONE}
WORKS = {"D": records.DISTANCE, "T": records.TIME, None: NONE}


class TrackTables:
    """`extra` corridors are numbered too, so that a plan made elsewhere can be represented."""

    def __init__(self, instance: Instance, network: Network, extra: Iterable[Chain] = ()) -> None:
        self.instance, self.network, self._timing = instance, network, Timing(instance)
        self.places = [place for area in network.areas for place in area]
        self.place_index = {place.id: index for index, place in enumerate(self.places)}
        self.platforms = sum(place.kind is Kind.PLATFORM for place in self.places)
        self.group_index = {group: index for index, group in enumerate(network.groups)}
        self.port_index = {port: index for index, port in enumerate(network.gates)}
        self.chains = list(network.shunting_corridors())
        self._shunting = dict(enumerate(self.chains))
        self._ways: dict[tuple[tuple[str, ...], frozenset[Gate], bool], range] = {}
        self._lines: dict[int, frozenset[Gate]] = {}
        """By corridor, the only boundary gates that it may use."""
        self.arrival_corridors = self._number_corridors(instance.arrivals, instance.joint_arrivals, True)
        self.departure_corridors = self._number_corridors(
            instance.departures, instance.joint_departures, False
        )
        self.chains += sorted(set(extra) - set(self.chains), key=repr)
        self.tables = self._places() | self._ports() | self._corridors()
        self.profiles = self._route_profiles()

    def _number_corridors(
        self, calls: Mapping[str, Call], joints: Mapping[str, tuple[str, ...]], arriving: bool
    ) -> dict[str, range]:
        """Each call's corridors. The members of a joint call have those that suit them all."""
        members = {call: joint for joint in joints.values() for call in joint}
        numbered: dict[tuple[object, ...], range] = {}
        corridors = {}
        for id in calls:
            convoy = [calls[member] for member in members.get(id, (id,))]
            key = tuple((call.sequences, call.lines) for call in convoy)
            if key not in numbered:
                numbered[key] = self._add_corridors(convoy, arriving)
            corridors[id] = numbered[key]
        return corridors

    def _add_corridors(self, convoy: list[Call], arriving: bool) -> range:
        sequences = tuple(it for it in convoy[0].sequences if all(it in call.sequences for call in convoy))
        limits = [frozenset(call.lines) for call in convoy if call.lines]
        lines = frozenset.intersection(*limits) if limits else frozenset()
        if limits and not lines:
            return range(0)
        if (sequences, lines, arriving) not in self._ways:
            chains = [
                chain
                for name in sequences
                for chain in self.network.call_corridors(self.instance.sequences[name], arriving)
                if self.network.can_be_driven(chain, lines)
            ]
            numbers = range(len(self.chains), len(self.chains) + len(chains))
            self.chains += chains
            self._lines |= dict.fromkeys(numbers, lines)
            self._ways[sequences, lines, arriving] = numbers
        return self._ways[sequences, lines, arriving]

    def headway(self, group: str) -> int:
        slack = 0 if is_seam(group) else self.instance.parameters.slack
        return self.network.groups[group].headway + slack

    def reach(self, group: str) -> int:
        """How far apart two moves can be, and still conflict or pass delay on."""
        buffer = LONGEST_BUFFER if self.instance.parameters.delay_cost else 0
        return 0 if is_seam(group) else self._timing.reach(group) + buffer

    def _places(self) -> dict[str, Any]:
        categories = self.instance.categories
        areas = table(records.Area, len(self.network.areas))
        admits = table(Bits, len(areas), len(categories))
        for index, members in enumerate(self.network.areas):
            first = members[0]
            areas[index] = (
                KINDS.index(first.kind),
                WORKS[first.maintenance],
                self.place_index[first.id],
                len(members),
                UNLIMITED if first.max_stay is None else first.max_stay,
                sum(
                    (first.id in task.tracks) << bit for bit, task in enumerate(self.instance.tasks.values())
                ),
            )
            admits[index] = [
                sum(
                    1 << member
                    for member, place in enumerate(members)
                    if id in place.categories and (place.length is None or place.length >= category.length)
                )
                for id, category in categories.items()
            ]
        places = table(records.Place, len(self.places))
        yards = accumulate(place.kind is Kind.YARD for place in self.places)
        for index, (place, yard) in enumerate(zip(self.places, yards, strict=True)):
            places[index] = (
                self.network.area_of[place.id],
                UNLIMITED if place.length is None else place.length,
                UNLIMITED if place.capacity is None else place.capacity,
                yard - 1 if place.kind is Kind.YARD else NONE,
                place.empty_run_cost,
                place.is_depot,
            )
        return {"areas": areas, "places": places, "admits": admits}

    def _ports(self) -> dict[str, Any]:
        network, count = self.network, len(self.port_index)
        numbers = [gate.number for gate in network.meets]
        numbers += [max(move.gate_a, move.gate_b) for move in self.instance.imposed_moves]
        ports, gate_number = table(records.Port, count), table(Short, count, MASK_WIDTH)
        gates_below = table(Bits, count, max(numbers, default=0) + 2)
        gate_member, member_gates = table(Byte, count, MASK_WIDTH), table(Bits, count, MASK_WIDTH)
        line_headway, slack = table(int, count, MASK_WIDTH), self.instance.parameters.slack
        headways = {gate: it.headway + slack for it in self.instance.lines.values() for gate in it.gates}
        for index, (port, gates) in enumerate(network.gates.items()):
            ports[index] = (1 << len(gates)) - 1, len(gates)
            for bit, gate in enumerate(gates):
                gate_number[index, bit], line_headway[index, bit] = gate.number, headways.get(gate, 0)
                gates_below[index, gate.number + 1 :] |= 1 << bit
                member, neighbour = 0, network.meets[gate]
                if neighbour and isinstance(port.faces, int):
                    first = network.areas[port.faces][0]
                    member = self.place_index[neighbour.resource] - self.place_index[first.id]
                gate_member[index, bit] = member
                member_gates[index, member] |= 1 << bit
        return {
            "ports": ports,
            "gate_number": gate_number,
            "line_headway": line_headway,
            "gates_below": gates_below,
            "gate_member": gate_member,
            "member_gates": member_gates,
        }

    def _corridors(self) -> dict[str, Any]:
        corridors = table(records.Corridor, len(self.chains))
        passable = table(bool, len(self.chains), len(self.instance.categories))
        hops = table(records.Hop, sum(map(len, self.chains)))
        hop = 0
        partial: dict[tuple[int, ...], int] = {}
        """The rows of `gate_routes`."""
        for index, chain in enumerate(self.chains):
            first_hop, offset, allowed = hop, 0, set(self.instance.categories)
            for entry, exit in chain:
                group = self.network.groups[entry.group]
                ports = self.port_index[entry], self.port_index[exit]
                headway = self.headway(group.id)
                windows = headway, headway + group.crossing_time, self.reach(group.id)
                routes = self.network.open_routes(entry, exit, self._lines.get(index, ()))
                is_whole = set(routes) == {(1 << len(self.network.gates[exit])) - 1}
                row = NONE if is_whole else partial.setdefault(routes, len(partial))
                hops[hop] = self.group_index[group.id], SIDES[entry.side], *ports, offset, *windows, row
                hop, offset = hop + 1, offset + group.crossing_time
                allowed.intersection_update(group.categories)
            ends = [(area_faced(port), SIDES[port.faced_side]) for port in (chain[0][0], chain[-1][1])]
            corridors[index] = first_hop, len(chain), offset, *ends[0], *ends[1]
            passable[index] = [category in allowed for category in self.instance.categories]
        return {
            "corridors": corridors,
            "passable": passable,
            "hops": hops,
            "gate_routes": _both_ways(partial),
        }

    def _route_profiles(self) -> list[int]:
        """Add the route tables, and return the profile of each category."""
        passable, admits = self.tables["passable"], self.tables["admits"]
        rights = [
            (
                tuple(index for index in self._shunting if passable[index, category]),
                tuple(admits[:, category].nonzero()[0].tolist()),
            )
            for category in range(admits.shape[1])
        ]
        distinct, areas = list(dict.fromkeys(rights)), len(admits)
        lengths = [category.length for category in self.instance.categories.values()]
        between, stop_weights = (
            table(records.Span, len(distinct), areas, areas),
            table(float, len(distinct), areas),
        )
        rows: list[Any] = []
        for profile, (corridors, open_areas) in enumerate(distinct):
            found = find_routes(self.network, {index: self.chains[index] for index in corridors}, open_areas)
            for (origin, destination), ways in found.items():
                between[profile, origin, destination] = len(rows), len(ways)
                rows += [
                    ((*w.corridors, *[NONE] * MAX_ROUTE)[:MAX_ROUTE], len(w.corridors), w.effort)
                    for w in ways
                ]
            for area in open_areas:
                stop_weights[profile, area] = stop_weight(
                    self.network, found, area, max(1, sum(lengths) / len(lengths))
                )
        routes = table(records.Route, len(rows))
        routes[:] = rows or routes
        self.tables |= {"routes": routes, "routes_between": between, "stop_weight": stop_weights}
        return [distinct.index(right) for right in rights]


def _both_ways(rows: Collection[tuple[int, ...]]) -> Any:
    gate_routes = table(Bits, len(rows), 2, MASK_WIDTH)
    for row, routes in enumerate(rows):
        gate_routes[row, 1, : len(routes)] = routes
        gate_routes[row, 0] = [
            sum((exits >> exit & 1) << entry for entry, exits in enumerate(routes))
            for exit in range(MASK_WIDTH)
        ]
    return gate_routes
