"""Walk a tree. Its arcs are stored so that each comes after all that lead to it."""

import math

from stages.compiled import entry_point
from stages.junction.route.records import SLACK, Walk


@entry_point
def find_cheapest(walk: Walk) -> float:
    """The price of the cheapest path, which `via` then holds. Of equal paths it takes the faster."""
    for node in range(len(walk.costs)):
        walk.costs[node] = math.inf
    walk.costs[0] = 0.0
    slot = 0
    for index in range(len(walk.arcs)):
        arc = walk.arcs[index]
        cost = walk.costs[arc.tail]
        while slot < arc.end_slot:
            cost += walk.prices[walk.slots[slot]]
            slot += 1
        if cost < walk.costs[arc.head] - SLACK:
            walk.costs[arc.head], walk.via[arc.head] = cost, index
    return walk.costs[len(walk.costs) - 1]


@entry_point
def count_paths(walk: Walk) -> float:
    """A float, since the choices between stops multiply."""
    for node in range(len(walk.costs)):
        walk.costs[node] = 0.0
    walk.costs[0] = 1.0
    for arc in walk.arcs:
        walk.costs[arc.head] += walk.costs[arc.tail]
    return walk.costs[len(walk.costs) - 1]
