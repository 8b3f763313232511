"""Changes the gates of a leg that is already in the plan."""

from math import inf

from stages.compiled import compiled
from stages.compiled.bits import any_of, lowest
from stages.compiled.random_stream import below, uniform
from stages.site.kernel.paths.probe import end_port
from stages.site.kernel.reservations.booking import copy_gates
from stages.site.kernel.reservations.convoys import find_riders
from stages.site.kernel.reservations.journal import touch
from stages.site.kernel.reservations.traffic import (
    bucket_of,
    crosses,
    find_overlapping,
    gates_to,
    has_space,
    lay,
    lift,
    with_routes,
)
from stages.site.kernel.tables.records import IMPOSED, NONE, Hop, MoveRow, Step
from stages.site.kernel.tables.state import State

FORBIDDEN = 1000.0


@compiled
def drop_gates(state: State, unit: int, step: int) -> None:
    """Take a leg off the track groups. Its riders keep their stays."""
    for rank in range(find_riders(state, state.steps[unit, step])):
        rider = state.riders[rank]
        touch(state, rider.unit)
        leg = state.steps[rider.unit, rider.step]
        if leg.leads:
            lift(state, leg, rider.unit, rider.step)
        leg.gated = False


@compiled
def set_gates(state: State, unit: int, step: int) -> bool:
    """Put a dropped leg back, through the gates now in its row."""
    leg = state.steps[unit, step]
    leg.gated = has_space(state, leg)
    if leg.gated:
        for rank in range(find_riders(state, leg)):
            copy_gates(leg, state.steps[state.riders[rank].unit, state.riders[rank].step])
        lay(state, leg, unit, step)
    return leg.gated


@compiled
def _weight(state: State, move: MoveRow, entry_side: int, entry: int, exit: int, pinned: float) -> float:
    """Of a conflict with this move. It is `pinned` if no other gates would take the move out of the way."""
    if move.unit < IMPOSED:
        return 1.0 if state.search.heed_virtual else 0.0
    if move.unit == IMPOSED or state.tabu_until[move.unit, move.step] > state.search.clock:
        return FORBIDDEN
    leg = state.steps[move.unit, move.step]
    if leg.start < state.search.frozen_until:
        return FORBIDDEN
    passes_below = entry < move.high[entry_side] and exit < move.high[1 - entry_side]
    passes_above = entry > move.low[entry_side] and exit > move.low[1 - entry_side]
    if passes_below or passes_above:
        return 1.0
    return pinned if leg.origin != NONE and leg.place != NONE else 2 * pinned


@compiled
def _relax(state: State, hop: Hop, index: int, time: int, entries: int, exits: int, pinned: float) -> None:
    """One stage of a shortest path over gates, from `tally[index]` to `tally[index + 1]`."""
    bucket, overlapping = bucket_of(state, time), find_overlapping(state, hop, time)
    while exits:
        gate, best, remaining = lowest(exits), inf, entries
        exits &= exits - 1
        exit, noise = state.gate_number[hop.exit_port, gate], 0.1 * uniform(state.rng)
        while remaining:
            previous = lowest(remaining)
            remaining &= remaining - 1
            entry, total = state.gate_number[hop.entry_port, previous], state.tally[index, previous] + noise
            if not with_routes(state, hop, 1 << previous, True) >> gate & 1:
                total += FORBIDDEN
            if total >= best:
                continue
            for other in range(overlapping):
                move = state.moves[hop.group, bucket, state.overlapping[other]]
                if crosses(move, hop.entry_side, entry, exit):
                    total += _weight(state, move, hop.entry_side, entry, exit, pinned)
            if total < best:
                best, state.came_from[index + 1, gate] = total, previous
        state.tally[index + 1, gate] = best


@compiled
def choose_least_conflict(state: State, leg: Step, pinned: float) -> float:
    """Write into the leg the gates that cross the fewest moves, and return the weight of those."""
    corridor = state.corridors[leg.corridor]
    gates = gates_to(state, end_port(state, corridor, False), leg.origin)
    for gate in range(state.tally.shape[1]):
        state.tally[0, gate] = 0.0
    for index in range(corridor.hops):
        hop = state.hops[corridor.first_hop + index]
        exits = gates_to(state, hop.exit_port, leg.place if index == corridor.hops - 1 else NONE)
        _relax(state, hop, index, leg.start + hop.offset, gates, exits, pinned)
        gates = exits
    last = lowest(gates)
    while gates:
        if state.tally[corridor.hops, lowest(gates)] < state.tally[corridor.hops, last]:
            last = lowest(gates)
        gates &= gates - 1
    leg.gates[corridor.hops] = last
    for index in range(corridor.hops, 0, -1):
        leg.gates[index - 1] = state.came_from[index, leg.gates[index]]
    return state.tally[corridor.hops, last]


@compiled
def guess_call_leg(state: State, call: int, leg: Step, time: int, preferred: bool) -> float:
    """Write into `leg` the least disputed way of a call to a random platform, and return its weight."""
    details, arriving = state.calls[call], call < state.rules.units
    leg.corridor = details.first_corridor + below(state.rng, details.corridors)
    corridor = state.corridors[leg.corridor]
    area = corridor.destination if arriving else corridor.origin
    members = (1 << state.areas[area].places) - 1
    members = members & state.may_use[call, area] or members
    if preferred:
        members = members & state.prefers[call, area] or members
    platform = state.areas[area].first_place + any_of(state.rng, members)
    leg.start = time - corridor.duration if arriving else time
    leg.origin, leg.place = (NONE, platform) if arriving else (platform, NONE)
    return choose_least_conflict(state, leg, 1.0)
