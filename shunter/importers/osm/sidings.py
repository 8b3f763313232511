"""The sidings that a train can reach from the platforms without reversing."""

from collections.abc import Collection

from shunter.importers.osm.approach import LONGEST_THROAT, Approach
from shunter.importers.osm.berths import Berth
from shunter.importers.osm.network import Stretch, TrackGraph

SHORTEST_SIDING = 100
LONGEST_CROSSOVER = 80


def find_sidings(
    network: TrackGraph, end: Approach, lines: Collection[Stretch], junctions: Collection[int]
) -> list[Berth]:
    """Each is a dead end, even if the map gives it a second way out."""
    running = end.leading_to(lines)
    beyond = {stretch for stretch in end.onward if stretch.end not in junctions and stretch not in running}
    exits = set(end.exits)
    found: dict[Stretch, dict[Stretch, Berth]] = {}
    for stretch, onward in end.onward.items():
        if stretch not in beyond or stretch in exits:
            continue
        fan = {first: berth for each in onward for first, berth in found.get(each, {}).items()}
        found[stretch] = fan
        if stretch.length > LONGEST_CROSSOVER and end.reach[stretch] - stretch.length < LONGEST_THROAT:
            row = _past_crossovers(network, stretch, beyond)
            berth = Berth.clear_of_switches(network, row)
            # A long track that leads to several sidings is their lead, and is kept free.
            is_lead = len({first for each in end.onward[row[-1]] for first in found.get(each, {})}) > 1
            if berth.length >= SHORTEST_SIDING and not is_lead:
                found[stretch] = {stretch: berth}
    roots = [
        root
        for s in end.onward
        if (s in exits and s not in lines) or s.end in junctions
        for root in end.onward[s]
    ]
    sidings = {first: berth for root in roots for first, berth in found.get(root, {}).items()}
    inside = {stretch for berth in sidings.values() for stretch in berth.stretches[1:]}
    return [berth for first, berth in sidings.items() if first not in inside]


def _past_crossovers(network: TrackGraph, first: Stretch, free: Collection[Stretch]) -> list[Stretch]:
    row = [first]
    while True:
        arms = [arm for arm in network.leaving[row[-1].end] if arm is not row[-1].back]
        others = [arm for arm in arms if not _is_crossover(network, arm)]
        if len(others) != 1 or others[0] not in row[-1].onward or others[0] not in free:
            return row
        row.append(others[0])


def _is_crossover(network: TrackGraph, stretch: Stretch) -> bool:
    """It is short, and at each end it leaves a longer track that runs through."""
    for arm in (stretch, stretch.back):
        others = [other for other in network.leaving[arm.start] if other is not arm]
        if len(others) != 2 or others[0] not in others[1].back.onward:
            return False
        if min(other.length for other in others) < stretch.length:
            return False
    return stretch.length < LONGEST_CROSSOVER
