"""The few best routes from each area to each other, and how attractive each area is as a stop."""

import heapq
import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

from shunter.site.instance import Kind, Resource
from stages.site.kernel.tables.network import Chain, Network, area_faced
from stages.site.kernel.tables.records import MAX_ROUTE

ROUTES_KEPT = 4
DETOUR = 1.8
"""A route with a halt is dropped if it takes this many times the effort of the best.

One without is kept, as it may be the only one for a platform that the better routes do not reach.
"""
DEPOT_ROOM = 16
"""A depot has room for any number of trains, but must not draw every draft away from the sidings."""
HALT_EFFORT = {Kind.PLATFORM: 2.0, Kind.FACILITY: 1.0, Kind.SINGLE_TRACK: 0.25, Kind.YARD: 0.5}
"""For stopping on the way, where crossing a track group counts 1."""


class Candidate(NamedTuple):
    effort: float
    corridors: tuple[int, ...]
    areas: tuple[int, ...]


Routes = dict[tuple[int, int], list[Candidate]]


def find_routes(network: Network, corridors: Mapping[int, Chain], open_areas: Collection[int]) -> Routes:
    """Routes by origin and destination, best first, over the given corridors and areas."""
    onward = defaultdict(list)
    for index, chain in corridors.items():
        origin, destination = area_faced(chain[0][0]), area_faced(chain[-1][1])
        if origin in open_areas and destination in open_areas:
            onward[origin].append((index, destination, len(chain)))
    routes: Routes = defaultdict(list)
    for origin in open_areas:
        frontier = [Candidate(hops, (index,), (area,)) for index, area, hops in onward[origin]]
        heapq.heapify(frontier)
        while frontier:
            way = heapq.heappop(frontier)
            here = way.areas[-1]
            kept = routes[origin, here]
            is_detour = len(way.corridors) > 1 and kept and way.effort > DETOUR * kept[0].effort
            if len(kept) == ROUTES_KEPT or is_detour:
                continue
            kept.append(way)
            if here == origin or len(way.corridors) == MAX_ROUTE:
                continue
            halted = way.effort + HALT_EFFORT[network.areas[here][0].kind]
            for index, area, hops in onward[here]:
                if area not in way.areas and len(routes[origin, area]) < ROUTES_KEPT:
                    heapq.heappush(
                        frontier, Candidate(halted + hops, (*way.corridors, index), (*way.areas, area))
                    )
    return {ends: ways for ends, ways in routes.items() if ways}


def stop_weight(network: Network, routes: Routes, area: int, unit_length: float) -> float:
    """Roomy areas near the platforms are tried most."""
    platforms = [index for index, places in enumerate(network.areas) if places[0].kind is Kind.PLATFORM]
    efforts = [routes[platform, area][0].effort for platform in platforms if (platform, area) in routes]
    if area in platforms or not efforts:
        return 0.0
    return math.sqrt(sum(_room(place, unit_length) for place in network.areas[area])) / min(efforts)


def _room(place: Resource, unit_length: float) -> float:
    """In trains. Parking on a single track blocks it, so that counts for little."""
    if place.kind is Kind.YARD:
        return DEPOT_ROOM if place.is_depot else place.capacity or 0
    return 0.3 if place.kind is Kind.SINGLE_TRACK else (place.length or 0) / unit_length
