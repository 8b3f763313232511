"""Grow a tree with as many choices of manoeuvre as fit in its size."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shunter.junction.plan import Point
from stages.compiled import Bits, table
from stages.junction.route.growing import grow, prune
from stages.junction.route.layout import Layout
from stages.junction.route.records import HOLD, Arc, Node, Nursery, Walk, Way

BRANCHING = 2.4
"""The factor by which one more choice enlarges a tree, if nothing is merged or out of time."""
SLOTS_PER_ARC = 8


def plant(layout: Layout, entry: Point, size: int) -> tuple[Way, Walk, NDArray[np.float64]]:
    """Also gives the nodes' times. The tree passes its size only if a single choice between stops does."""
    way = layout.way()
    nursery: Any = Nursery(
        nodes=table(Node, size + 2),
        arcs=table(Arc, size),
        slots=table(int, SLOTS_PER_ARC * size + len(way.events)),
        seen=table(Bits, 2 << size.bit_length() if way.growth.merge else 0),
    )
    nursery.nodes[0] = (entry.time, entry.speed, 0, HOLD)

    def fits(choices: int) -> bool:
        layout.divide(way, choices)
        nursery.seen.fill(0)
        return grow(way, nursery)

    choices = min(layout.most_choices, max(1, int(math.log(size, BRANCHING)) - 5))
    while not fits(choices):
        if choices == 1:
            return plant(layout, entry, 4 * size)
        choices = max(1, choices - 2)
    while True:
        more = min(layout.most_choices, choices + int(math.log(size / (1 + way.growth.arcs), BRANCHING)))
        # One more choice is not worth growing it all again, unless it is the last.
        if more == choices or more < min(choices + 2, layout.most_choices):
            break
        if not fits(more):
            fits(choices)
            break
        choices = more
    return _finished(way, nursery)


def _finished(way: Way, nursery: Any) -> tuple[Way, Walk, NDArray[np.float64]]:
    prune(way, nursery)
    growth = way.growth
    slots = nursery.slots[: growth.slots].copy()
    periods = slots.max(initial=0) // (2 * growth.passages) + 1
    walk = Walk(
        arcs=nursery.arcs[: growth.arcs].copy(),
        slots=slots,
        prices=table(float, periods * 2 * growth.passages),
        costs=table(float, growth.nodes),
        via=table(int, growth.nodes),
    )
    return way, walk, np.array(nursery.nodes.time[: growth.nodes])
