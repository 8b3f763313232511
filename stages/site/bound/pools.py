"""The site as a flow of units sees it: pools of tracks that are alike, and the ways between them."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np

from shunter.site.access import Access
from shunter.site.instance import Arrival, Departure, Instance, Kind, Resource


class UnitClass(NamedTuple):
    """Categories that can stand in for each other, or be coupled. The flow does not tell them apart."""

    categories: frozenset[str]
    shortest: int
    units: int


class MoveReach(NamedTuple):
    """Where one move can lead. Missing routes are ignored."""

    destinations: frozenset[str]
    seconds: float
    """The most that it takes."""
    depot_price: float | None
    """If it begins at a depot."""


class TrackPool(NamedTuple):
    tracks: list[Resource]
    rooms: tuple[int, ...]
    """By fleet, the units that each of the tracks can hold."""
    way_out: MoveReach
    ways_in: tuple[MoveReach, ...]

    @property
    def sample(self) -> Resource:
        """What holds for this track holds for all."""
        return self.tracks[0]

    def room(self, instance: Instance, instants: Any, each: int) -> Any:
        """The units that it holds at each instant, if a track that is open holds so many."""
        room = np.zeros(len(instants))
        for track in self.tracks:
            is_open = np.ones(len(instants), bool)
            for closure in instance.closures:
                if closure.resource == track.id and track.kind is not Kind.YARD:
                    is_open &= (instants < closure.begin) | (closure.end <= instants)
            room += each * is_open
        return room


def fleets_of(instance: Instance, access: Access) -> list[UnitClass]:
    coupled = defaultdict(set)
    for category in instance.categories.values():
        coupled[category.coupling_group].add(category.id)
    calls: list[Arrival | Departure] = [*instance.arrivals.values(), *instance.departures.values()]
    kinds = list(coupled.values())
    for alike in dict.fromkeys(map(access.categories, calls)):
        joined = set(alike).union(*(it for it in kinds if not it.isdisjoint(alike)))
        kinds = [*(it for it in kinds if it.isdisjoint(alike)), joined]
    units = [it.category for it in instance.initial_trains.values()]
    units += [it.category for it in instance.arrivals.values()]
    return [
        UnitClass(frozenset(kind), min(instance.categories[it].length for it in kind), count)
        for kind in kinds
        if (count := sum(it in kind for it in units))
    ]


def pools_of(instance: Instance, access: Access, fleets: list[UnitClass]) -> list[TrackPool]:
    calls: list[Arrival | Departure] = [*instance.arrivals.values(), *instance.departures.values()]
    choices = {frozenset(access.usable(call)) for call in calls}
    if instance.parameters.platform_cost:
        choices |= {frozenset(call.preferred_platforms) for call in calls}
    ways, pools = _ways(instance), dict[object, TrackPool]()
    for name, way in ways.items():
        track = instance.resources[name]
        ways_in = tuple(it for it in dict.fromkeys(ways.values()) if name in it.destinations)
        rooms = tuple(_room(track, fleet) for fleet in fleets)
        likeness = rooms, way, ways_in, track.kind is Kind.PLATFORM, *(name in it for it in choices)
        pools.setdefault(likeness, TrackPool([], rooms, way, ways_in)).tracks.append(track)
    return [it for it in pools.values() if any(it.rooms)]


def _room(track: Resource, fleet: UnitClass) -> int:
    by_length = None if track.length is None or not fleet.shortest else track.length // fleet.shortest
    limits = (it for it in (by_length, track.capacity, fleet.units) if it is not None)
    return 0 if fleet.categories.isdisjoint(track.categories) else min(limits)


def _ways(instance: Instance) -> dict[str, MoveReach]:
    """For each place at which a train can stop."""
    beyond: dict[tuple[str, str], set[tuple[str, str]]] = defaultdict(set)
    for connection in instance.connections:
        if far := connection.neighbour:
            ends = (connection.gate.resource, connection.gate.side), (far.resource, far.side)
            beyond[ends[0]].add(ends[1])
            beyond[ends[1]].add(ends[0])
    groups = {it.id: it.crossing_time for it in instance.resources.values() if it.kind is Kind.TRACK_GROUP}
    ways = {}
    for stop in (it for it in instance.resources.values() if it.id not in groups):
        entered = dict.fromkeys(beyond[stop.id, "A"] | beyond[stop.id, "B"], 0)
        stops, longest = set(), 0.0
        for _ in range(2 * len(groups) + 1):
            onward: dict[tuple[str, str], int] = {}
            for (name, side), seconds in entered.items():
                if name not in groups:
                    stops.add(name)
                    longest = max(longest, seconds)
                for end in beyond[name, "AB".replace(side, "")] if name in groups else ():
                    onward[end] = max(onward.get(end, 0), seconds + groups[name])
            entered = onward
        # A train that has still not stopped can go round in a circle.
        price = stop.empty_run_cost if stop.is_depot else None
        ways[stop.id] = MoveReach(frozenset(stops), math.inf if entered else longest, price)
    return ways
