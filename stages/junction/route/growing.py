"""Grow the tree of a train's paths on one route, a stretch at a time."""

import math

from stages.compiled import compiled, entry_point
from stages.junction.route.driving import drive
from stages.junction.route.records import (
    ACCELERATE,
    BRAKE,
    CRAWL,
    HOLD,
    LEAVING,
    PHASES,
    RUNNING,
    SLACK,
    WAIT,
    Node,
    Nursery,
    Way,
)

ALIKE_SECONDS, ALIKE_SPEED = 3.0, 1.0
"""Paths that have held the same periods so far are merged if they fall in one such step of time and speed."""


@entry_point
def grow(way: Way, nursery: Nursery) -> bool:
    """From node 0 to the last node, which is the exit. Says whether there was room.

    The fastest path comes first in every layer of nodes, so it is never merged away.
    """
    way.growth.nodes, way.growth.arcs, way.growth.slots = 1, 0, 0
    first = 0
    for stretch in range(way.growth.stretches):
        end = way.growth.nodes
        if way.stretches[stretch].kind == RUNNING:
            _run(way, nursery, stretch, first, end)
        elif way.stretches[stretch].kind == LEAVING:
            _leave(way, nursery, stretch, first, end)
        elif first < end:
            _stand(way, nursery, stretch, first, end)
        if _is_full(way, nursery):
            return False
        first = end
    return True


@entry_point
def prune(way: Way, nursery: Nursery) -> None:
    """Remove whatever does not lead to the exit. The nodes' histories are reused for their new numbers."""
    growth, nodes = way.growth, nursery.nodes
    for node in range(growth.nodes):
        nodes[node].history = node == growth.nodes - 1
    for index in range(growth.arcs - 1, -1, -1):
        nodes[nursery.arcs[index].tail].history |= nodes[nursery.arcs[index].head].history
    kept = 0
    for node in range(growth.nodes):
        nodes[kept].time = nodes[node].time
        lives = nodes[node].history
        nodes[node].history = kept if lives else -1
        kept += lives

    arcs, slot = growth.arcs, 0
    growth.nodes, growth.arcs, growth.slots = kept, 0, 0
    for index in range(arcs):
        arc, new = nursery.arcs[index], nursery.arcs[growth.arcs]
        first, slot = slot, arc.end_slot
        if nodes[arc.head].history < 0:
            continue
        for moved in range(first, slot):
            nursery.slots[growth.slots] = nursery.slots[moved]
            growth.slots += 1
        new.tail, new.head = nodes[arc.tail].history, nodes[arc.head].history
        new.end_slot, new.manoeuvre = growth.slots, arc.manoeuvre
        growth.arcs += 1


@compiled
def _run(way: Way, nursery: Nursery, stretch: int, first: int, end: int) -> None:
    for tail in range(first, end):
        node, sibling_time = nursery.nodes[tail], -math.inf
        for manoeuvre in range(ACCELERATE, BRAKE + 1):
            if not _is_smooth(node, manoeuvre) or _is_full(way, nursery):
                continue
            time, speed = drive(way, stretch, node.time, node.speed, manoeuvre)
            # Where the ceiling leaves no choice, two manoeuvres come to the same.
            if time > way.stretches[stretch].latest + SLACK or time < sibling_time + SLACK:
                continue
            sibling_time = time
            trend = HOLD if manoeuvre == ACCELERATE and speed < node.speed + SLACK else manoeuvre
            history = _note_events(way, nursery, stretch, node.history)
            elapsed = time - nursery.nodes[0].time
            state = _mix(_mix(int(elapsed / ALIKE_SECONDS), int(speed / ALIKE_SPEED)), trend)
            if not way.growth.merge or _is_new(nursery, _mix(history, state)):
                _add_arc(way, nursery, tail, way.growth.nodes, manoeuvre, stretch)
                _add_node(way, nursery, time, speed, history, trend)


@compiled
def _is_smooth(node: Node, manoeuvre: int) -> bool:
    """A train holds its speed between accelerating and braking."""
    if node.speed < CRAWL - SLACK:
        return manoeuvre == ACCELERATE
    return manoeuvre == HOLD or node.trend == HOLD or manoeuvre == node.trend


@compiled
def _stand(way: Way, nursery: Nursery, stretch: int, first: int, end: int) -> None:
    """A train leaves as soon as its fastest path could, or whole periods later."""
    stop, grid = way.stretches[stretch], way.growth.grid
    soonest = max(nursery.nodes[first].time + stop.dwell, stop.earliest)
    departures = math.floor((stop.latest + SLACK - soonest) / grid) + 1
    for tail in range(first, end):
        later = max(0, math.ceil((nursery.nodes[tail].time + stop.dwell - soonest - SLACK) / grid))
        if later < departures and not _is_full(way, nursery):
            _add_arc(way, nursery, tail, end + later, WAIT, stretch)
    for later in range(departures):
        if _is_full(way, nursery):
            return
        if later:
            _add_arc(way, nursery, end + later - 1, end + later, WAIT, stretch)
        _add_node(way, nursery, soonest + later * grid, 0.0, _mix(stretch, later), HOLD)


@compiled
def _leave(way: Way, nursery: Nursery, stretch: int, first: int, end: int) -> None:
    for tail in range(first, end):
        node = nursery.nodes[tail]
        if node.time >= way.stretches[stretch].earliest - SLACK and not _is_full(way, nursery):
            drive(way, stretch, node.time, node.speed, HOLD)
            history = _note_events(way, nursery, stretch, node.history)
            if not way.growth.merge or _is_new(nursery, history):
                _add_arc(way, nursery, tail, end, HOLD, stretch)
    way.growth.nodes += 1


@compiled
def _note_events(way: Way, nursery: Nursery, stretch: int, history: int) -> int:
    """Write the slots of the latest drive after those in use, and give the longer history."""
    growth, first = way.growth, way.stretches[stretch].first_event
    for index in range(first, way.stretches[stretch].end_event):
        event = way.events[index]
        moment = way.trace[PHASES * event.mark]
        time = event.offset
        if not event.fixed:
            time += moment.time + (event.beyond / moment.speed if moment.speed > 0 else 0.0)
        if event.releases:
            period = math.ceil((time - SLACK) / growth.grid)
        else:
            period = math.floor((time + SLACK) / growth.grid)
        slot = 2 * ((period - growth.first_period) * growth.passages + event.passage) + event.releases
        nursery.slots[growth.slots + index - first] = slot
        history = _mix(history, slot)
    return _mix(history, stretch)


@compiled
def _add_arc(way: Way, nursery: Nursery, tail: int, head: int, manoeuvre: int, stretch: int) -> None:
    way.growth.slots += way.stretches[stretch].end_event - way.stretches[stretch].first_event
    arc = nursery.arcs[way.growth.arcs]
    arc.tail, arc.head, arc.end_slot, arc.manoeuvre = tail, head, way.growth.slots, manoeuvre
    way.growth.arcs += 1


@compiled
def _add_node(way: Way, nursery: Nursery, time: float, speed: float, history: int, trend: int) -> None:
    node = nursery.nodes[way.growth.nodes]
    node.time, node.speed, node.history, node.trend = time, speed, history, trend
    way.growth.nodes += 1


@compiled
def _is_full(way: Way, nursery: Nursery) -> bool:
    return way.growth.arcs == len(nursery.arcs) or way.growth.slots + len(way.events) > len(nursery.slots)


@compiled
def _is_new(nursery: Nursery, likeness: int) -> bool:
    mask = len(nursery.seen) - 1
    place, likeness = (likeness >> 1) & mask, likeness | 1
    while nursery.seen[place] != 0:
        if nursery.seen[place] == likeness:
            return False
        place = (place + 1) & mask
    nursery.seen[place] = likeness
    return True


@compiled
def _mix(first: int, second: int) -> int:
    mixed = (first * 0x2545F4914F6CDD1D + second + 1) * 0x5851F42D4C957F2D
    return mixed ^ ((mixed >> 32) & 0xFFFFFFFF)
