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
    choices = min(layout.most_choices, max(1, int(math.log(size, BRANCHING)) - 5))
    while not (tree := _attempt(layout, entry, choices, size)):
        choices, size = max(1, choices - 2), size * (4 if choices == 1 else 1)
    while choices < layout.most_choices:
        more = min(layout.most_choices, choices + int(math.log(size / (1 + tree[0].growth.arcs), BRANCHING)))
        # One more choice is not worth growing it all again, unless it is the last.
        if more < min(choices + 2, layout.most_choices) or not (finer := _attempt(layout, entry, more, size)):
            break
        choices, tree = more, finer
    return _finished(*tree)


def _attempt(layout: Layout, entry: Point, choices: int, size: int) -> tuple[Way, Nursery] | None:
    way = layout.way(choices)
    nursery = Nursery(
        nodes=table(Node, size + 2),
        arcs=table(Arc, size),
        slots=table(int, SLOTS_PER_ARC * size + len(way.events)),
        seen=table(Bits, 2 << size.bit_length() if way.growth.merge else 0),
    )
    root = nursery.nodes[0]
    root.time, root.speed, root.trend = entry.time, entry.speed, HOLD
    return (way, nursery) if grow(way, nursery) else None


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
