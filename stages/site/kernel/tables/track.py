"""Numbers the site's areas, ports, corridors and routes, and writes them into tables."""

from collections.abc import Iterable
from itertools import accumulate
from typing import Any

from shunter.site.instance import Instance, Kind
from stages.compiled import Bits, Byte, Short, table
from stages.compiled.bits import MASK_WIDTH
from stages.site.kernel.tables import records
from stages.site.kernel.tables.network import KINDS, Chain, Network, area_faced
from stages.site.kernel.tables.records import MAX_ROUTE, NONE, UNLIMITED
from stages.site.kernel.tables.routes import find_routes, stop_weight

SIDES = {"A": records.SIDE_A, "B": records.SIDE_B, None: NONE}
WORKS = {"D": records.DISTANCE, "T": records.TIME, None: NONE}


class Track:
    """`extra` corridors are numbered too, so that a plan made elsewhere can be represented."""

    def __init__(self, instance: Instance, network: Network, extra: Iterable[Chain] = ()) -> None:
        self.instance, self.network = instance, network
        self.places = [place for area in network.areas for place in area]
        self.place_index = {place.id: index for index, place in enumerate(self.places)}
        self.group_index = {group: index for index, group in enumerate(network.groups)}
        self.port_index = {port: index for index, port in enumerate(network.gates)}
        self.chains = list(network.shunting_corridors())
        self._shunting = dict(enumerate(self.chains))
        self.call_corridors: dict[tuple[str, bool], tuple[int, int]] = {}
        """The first corridor and their number, by sequence and whether it is arriving."""
        for name, sequence in instance.sequences.items():
            for arriving in (True, False):
                chains = network.call_corridors(sequence, arriving)
                self.call_corridors[name, arriving] = len(self.chains), len(chains)
                self.chains += chains
        self.chains += sorted(set(extra) - set(self.chains), key=repr)
        self.tables = self._places() | self._ports() | self._corridors()
        self.profiles = self._route_profiles()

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
            )
        return {"areas": areas, "places": places, "admits": admits}

    def _ports(self) -> dict[str, Any]:
        network, count = self.network, len(self.port_index)
        numbers = [gate.number for gate in network.meets]
        numbers += [max(move.gate_a, move.gate_b) for move in self.instance.imposed_moves]
        ports, gate_number = table(records.Port, count), table(Short, count, MASK_WIDTH)
        gates_below = table(Bits, count, max(numbers, default=0) + 2)
        gate_member, member_gates = table(Byte, count, MASK_WIDTH), table(Bits, count, MASK_WIDTH)
        for index, (port, gates) in enumerate(network.gates.items()):
            ports[index] = (1 << len(gates)) - 1, len(gates)
            for bit, gate in enumerate(gates):
                gate_number[index, bit] = gate.number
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
            "gates_below": gates_below,
            "gate_member": gate_member,
            "member_gates": member_gates,
        }

    def _corridors(self) -> dict[str, Any]:
        corridors = table(records.Corridor, len(self.chains))
        passable = table(bool, len(self.chains), len(self.instance.categories))
        hops = table(records.Hop, sum(map(len, self.chains)))
        hop = 0
        for index, chain in enumerate(self.chains):
            first_hop, offset, allowed = hop, 0, set(self.instance.categories)
            for entry, exit in chain:
                group = self.network.groups[entry.group]
                ports = self.port_index[entry], self.port_index[exit]
                headways = group.headway, group.headway + group.crossing_time
                hops[hop] = self.group_index[group.id], SIDES[entry.side], *ports, offset, *headways
                hop, offset = hop + 1, offset + group.crossing_time
                allowed.intersection_update(group.categories)
            ends = [(area_faced(port), SIDES[port.faced_side]) for port in (chain[0][0], chain[-1][1])]
            corridors[index] = first_hop, len(chain), offset, *ends[0], *ends[1]
            passable[index] = [category in allowed for category in self.instance.categories]
        return {"corridors": corridors, "passable": passable, "hops": hops}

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
