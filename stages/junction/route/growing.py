"""Grow the tree of a train's paths on one route, a stretch at a time."""

import math

from stages.compiled import compiled, entry_point
from stages.junction.route.driving import drive, position_of
from stages.junction.route.records import (
    ACCELERATE,
    BRAKE,
    CRAWL,
    HALT,
    HALTING,
    HOLD,
    PHASES,
    RESTARTING,
    RUNNING,
    SLACK,
    STANDING,
    STAY,
    WAIT,
    Profile,
    TreeNode,
    Workspace,
)

ALIKE_SECONDS, ALIKE_SPEED = 3.0, 1.0
"""Paths that have held the same periods so far are merged if they fall in one such step of time and speed."""


@entry_point
def grow(profile: Profile, workspace: Workspace) -> bool:
    """From node 0 to the last node, which is the exit. Says whether there was room.

    The fastest path comes first in every layer of nodes, so it is never merged away.
    """
    growth = profile.growth
    growth.nodes, growth.arcs, growth.slots = 1, 0, 0
    first, end = 0, 1  # The layer from which the next stretch begins.
    halts = 1  # The nodes at signals lie from here on.
    for stretch in range(growth.stretches):
        kind, newest = profile.stretches[stretch].kind, growth.nodes
        if kind == HALTING:
            _run_flat_out(profile, workspace, stretch, first, newest, HALT)
            _stand(profile, workspace, stretch, newest, growth.nodes)
        elif kind == RESTARTING:
            _run_flat_out(profile, workspace, stretch, halts, first, ACCELERATE)
            end = growth.nodes
        else:
            if kind == RUNNING:
                _run(profile, workspace, stretch, first, end)
            elif kind == STANDING:
                _stand(profile, workspace, stretch, first, end)
                halts = growth.nodes
            else:
                _leave(profile, workspace, stretch, first, end)
            first, end = newest, growth.nodes
        if _is_full(profile, workspace):
            return False
    return True


@entry_point
def prune(profile: Profile, workspace: Workspace) -> None:
    """Remove whatever does not lead to the exit. The nodes' histories are reused for their new numbers."""
    growth, nodes = profile.growth, workspace.nodes
    for node in range(growth.nodes):
        nodes[node].history = node == growth.nodes - 1
    for index in range(growth.arcs - 1, -1, -1):
        nodes[workspace.arcs[index].tail].history |= nodes[workspace.arcs[index].head].history
    kept = 0
    for node in range(growth.nodes):
        nodes[kept].time, nodes[kept].mark = nodes[node].time, nodes[node].mark
        lives = nodes[node].history
        nodes[node].history = kept if lives else -1
        kept += lives

    arcs, slot = growth.arcs, 0
    growth.nodes, growth.arcs, growth.slots = kept, 0, 0
    for index in range(arcs):
        arc, new = workspace.arcs[index], workspace.arcs[growth.arcs]
        first, slot = slot, arc.end_slot
        if nodes[arc.head].history < 0:
            continue
        for moved in range(first, slot):
            workspace.slots[growth.slots] = workspace.slots[moved]
            growth.slots += 1
        new.tail, new.head = nodes[arc.tail].history, nodes[arc.head].history
        new.end_slot, new.manoeuvre = growth.slots, arc.manoeuvre
        growth.arcs += 1


@compiled
def _run(profile: Profile, workspace: Workspace, stretch: int, first: int, end: int) -> None:
    ahead = profile.stretches[stretch]
    for tail in range(first, end):
        node, sibling_time = workspace.nodes[tail], -math.inf
        for manoeuvre in range(ACCELERATE, BRAKE + 1):
            if not _is_smooth(node, manoeuvre) or _is_full(profile, workspace):
                continue
            time, speed = drive(profile, node.mark, ahead.mark, node.time, node.speed, manoeuvre)
            # Where the ceiling leaves no choice, two manoeuvres come to the same.
            if time > ahead.latest + SLACK or time < sibling_time + SLACK:
                continue
            sibling_time = time
            trend = HOLD if manoeuvre == ACCELERATE and speed < node.speed + SLACK else manoeuvre
            history = _note_events(profile, workspace, stretch, node)
            elapsed = time - workspace.nodes[0].time
            state = _mix(_mix(int(elapsed / ALIKE_SECONDS), int(speed / ALIKE_SPEED)), trend)
            if not profile.growth.merge or _is_new(workspace, _mix(history, state)):
                _add_arc(profile, workspace, tail, profile.growth.nodes, manoeuvre, stretch)
                _add_node(profile, workspace, stretch, time, speed, history, trend)


@compiled
def _is_smooth(node: TreeNode, manoeuvre: int) -> bool:
    """A train holds its speed between accelerating and braking."""
    if node.speed < CRAWL - SLACK:
        return manoeuvre == ACCELERATE
    return manoeuvre == HOLD or node.trend in (HOLD, WAIT) or manoeuvre == node.trend


@compiled
def _run_flat_out(
    profile: Profile, workspace: Workspace, stretch: int, first: int, end: int, manoeuvre: int
) -> None:
    """From each departure among these nodes, unless the train is too fast to stop in time."""
    ahead = profile.stretches[stretch]
    for tail in range(first, end):
        node = workspace.nodes[tail]
        if node.trend != WAIT or _is_full(profile, workspace):
            continue
        distance = position_of(profile, ahead.mark) - position_of(profile, node.mark)
        if manoeuvre == HALT and node.speed**2 > 2 * profile.growth.braking * distance:
            continue
        time, speed = drive(profile, node.mark, ahead.mark, node.time, node.speed, manoeuvre)
        if time <= ahead.latest + SLACK:
            history = _note_events(profile, workspace, stretch, node)
            _add_arc(profile, workspace, tail, profile.growth.nodes, manoeuvre, stretch)
            _add_node(profile, workspace, stretch, time, speed, history, HOLD)


@compiled
def _stand(profile: Profile, workspace: Workspace, stretch: int, first: int, end: int) -> None:
    """A train leaves as soon as its fastest path could, or whole periods later."""
    stop, growth, arrival = profile.stretches[stretch], profile.growth, math.inf
    for tail in range(first, end):
        if workspace.nodes[tail].time >= stop.earliest_arrival - SLACK:
            arrival = min(arrival, workspace.nodes[tail].time)
    soonest = max(arrival + stop.dwell, stop.earliest)
    if soonest > stop.latest + SLACK:
        return
    periods = math.floor((stop.latest + SLACK - soonest) / growth.grid)
    stride = periods // growth.most_departures + 1
    step, departures = stride * growth.grid, periods // stride + 1
    growth.is_thinned = growth.is_thinned or stride > 1

    for tail in range(first, end):
        time = workspace.nodes[tail].time
        later = max(0, math.ceil((time + stop.dwell - soonest - SLACK) / step))
        if time >= arrival and later < departures and not _is_full(profile, workspace):
            _add_arc(profile, workspace, tail, end + later, WAIT, stretch)
    for later in range(departures):
        if _is_full(profile, workspace):
            return
        time, speed = soonest + later * step, workspace.nodes[first].speed
        _add_node(profile, workspace, stretch, time, speed, _mix(stretch, later), WAIT)
        if later:
            _add_arc(profile, workspace, end + later - 1, end + later, STAY, stretch)


@compiled
def _leave(profile: Profile, workspace: Workspace, stretch: int, first: int, end: int) -> None:
    for tail in range(first, end):
        node = workspace.nodes[tail]
        if node.time >= profile.stretches[stretch].earliest - SLACK and not _is_full(profile, workspace):
            drive(profile, node.mark, node.mark, node.time, node.speed, HOLD)
            history = _note_events(profile, workspace, stretch, node)
            if not profile.growth.merge or _is_new(workspace, history):
                _add_arc(profile, workspace, tail, end, HOLD, stretch)
    profile.growth.nodes += 1


@compiled
def _note_events(profile: Profile, workspace: Workspace, stretch: int, tail: TreeNode) -> int:
    """Write the slots of the latest drive after those in use, and give the longer history."""
    growth, first, history = profile.growth, tail.events, tail.history
    for index in range(first, profile.stretches[stretch].events):
        event = profile.events[index]
        moment = profile.trace[PHASES * event.mark]
        time = event.offset
        if not event.fixed:
            time += moment.time + (event.beyond / moment.speed if moment.speed > 0 else 0.0)
        if event.releases:
            period = math.ceil((time - SLACK) / growth.grid)
        else:
            period = math.floor((time + SLACK) / growth.grid)
        slot = 2 * ((period - growth.first_period) * growth.passages + event.passage) + event.releases
        workspace.slots[growth.slots + index - first] = slot
        history = _mix(history, slot)
    return _mix(history, stretch)


@compiled
def _add_arc(
    profile: Profile, workspace: Workspace, tail: int, head: int, manoeuvre: int, stretch: int
) -> None:
    profile.growth.slots += profile.stretches[stretch].events - workspace.nodes[tail].events
    arc = workspace.arcs[profile.growth.arcs]
    arc.tail, arc.head, arc.end_slot, arc.manoeuvre = tail, head, profile.growth.slots, manoeuvre
    profile.growth.arcs += 1


@compiled
def _add_node(
    profile: Profile, workspace: Workspace, stretch: int, time: float, speed: float, history: int, trend: int
) -> None:
    node = workspace.nodes[profile.growth.nodes]
    node.mark, node.events = profile.stretches[stretch].mark, profile.stretches[stretch].events
    node.time, node.speed, node.history, node.trend = time, speed, history, trend
    profile.growth.nodes += 1


@compiled
def _is_full(profile: Profile, workspace: Workspace) -> bool:
    growth = profile.growth
    has_room = growth.arcs < len(workspace.arcs) and growth.nodes + 1 < len(workspace.nodes)
    return not has_room or growth.slots + len(profile.events) > len(workspace.slots)


@compiled
def _is_new(workspace: Workspace, likeness: int) -> bool:
    mask = len(workspace.seen) - 1
    place, likeness = (likeness >> 1) & mask, likeness | 1
    while workspace.seen[place] != 0:
        if workspace.seen[place] == likeness:
            return False
        place = (place + 1) & mask
    workspace.seen[place] = likeness
    return True


@compiled
def _mix(first: int, second: int) -> int:
    mixed = (first * 0x2545F4914F6CDD1D + second + 1) * 0x5851F42D4C957F2D
    return mixed ^ ((mixed >> 32) & 0xFFFFFFFF)
