"""Which gates can a leg reach without conflict?

Two moves that overlap in time must pass each other on the same hand at both ends of the track group. So
the gates reachable after a hop follow from those before it by a few operations on bit masks, and one sweep
along a corridor answers for all the places at either end at once.
"""

from stages.compiled import compiled
from stages.compiled.bits import lowest, nearest
from stages.compiled.random_stream import uniform
from stages.site.kernel.reservations.traffic import bucket_of, find_overlapping, gates_to, window, with_routes
from stages.site.kernel.tables.records import IMPOSED, PLATFORM, UNLIMITED, Corridor, Step
from stages.site.kernel.tables.state import State

NARROWEST_MARGIN = 40
"""In seconds."""


@compiled
def _collect(state: State, corridor: Corridor, index: int, start: int) -> None:
    """Note the moves that overlap one hop of a leg."""
    hop = state.hops[corridor.first_hop + index]
    time, count = start + hop.offset, 0
    bucket, near, far = bucket_of(state, time), hop.entry_side, 1 - hop.entry_side
    least_unit = -UNLIMITED if state.search.heed_virtual else IMPOSED
    for slot in range(find_overlapping(state, hop, time)):
        move = state.moves[hop.group, bucket, state.overlapping[slot]]
        gap, needed = move.time - time, window(hop, move) + state.search.margin
        if move.unit >= least_unit:
            blocker = state.blockers[index, count]
            low, high = (move.low, move.high) if state.search.loose else (move.gate, move.gate)
            blocker.below[0] = state.gates_below[hop.entry_port, high[near]]
            blocker.above[0] = ~state.gates_below[hop.entry_port, low[near] + 1]
            blocker.below[1] = state.gates_below[hop.exit_port, high[far]]
            blocker.above[1] = ~state.gates_below[hop.exit_port, low[far] + 1]
            blocker.later, blocker.earlier = needed + gap, needed - gap
            count += 1
    state.blocker_count[index] = count


@compiled
def _pass(state: State, corridor: Corridor, index: int, gates: int, forward: bool) -> int:
    """The gates at the far end of a hop that some of `gates` reach."""
    hop = state.hops[corridor.first_hop + index]
    near, far = (0, 1) if forward else (1, 0)
    every = state.ports[hop.exit_port if forward else hop.entry_port].gates
    reached, later, earlier = 0, state.search.later, state.search.earlier
    while gates and reached != every:
        gate, alike, exits = gates & -gates, gates, every
        for slot in range(state.blocker_count[index]):
            blocker = state.blockers[index, slot]
            below = -1 if blocker.below[near] & gate else 0
            above = -1 if blocker.above[near] & gate else 0
            alike &= ~((blocker.below[near] ^ below) | (blocker.above[near] ^ above))
            left = exits & ((blocker.below[far] & below) | (blocker.above[far] & above))
            later = min(later, blocker.later if left != exits else UNLIMITED)
            earlier = min(earlier, blocker.earlier if left != exits else UNLIMITED)
            exits = left
        reached |= exits & with_routes(state, hop, alike, forward)
        gates &= ~alike
    state.search.later, state.search.earlier = later, earlier
    return reached


@compiled
def probe(state: State, corridor: Corridor, start: int, gates: int, forward: bool) -> int:
    """The gates at one end of a corridor that connect with `gates` at the other, for a leg at `start`.

    Whatever is out of reach stays so until the leg shifts by `search.later` or `search.earlier`.
    """
    state.search.later = state.search.earlier = UNLIMITED
    for count in range(corridor.hops):
        index = count if forward else corridor.hops - 1 - count
        _collect(state, corridor, index, start)
        gates = _pass(state, corridor, index, gates, forward)
        if not gates:
            break
    return gates


@compiled
def sweep(state: State, corridor: Corridor, gates: int, forward: bool) -> int:
    """Repeat the last successful probe from other gates, noting in `state.reach` what each hop reaches."""
    state.reach[0 if forward else corridor.hops] = gates
    for count in range(corridor.hops):
        index = count if forward else corridor.hops - 1 - count
        gates = _pass(state, corridor, index, gates, forward)
        state.reach[index + 1 if forward else index] = gates
    return gates


@compiled
def end_port(state: State, corridor: Corridor, at_destination: bool) -> int:
    if at_destination:
        return state.hops[corridor.first_hop + corridor.hops - 1].exit_port
    return state.hops[corridor.first_hop].entry_port


@compiled
def gates_of(state: State, port: int, members: int) -> int:
    gates = 0
    while members:
        gates |= state.member_gates[port, lowest(members)]
        members &= members - 1
    return gates


@compiled
def members_at(state: State, port: int, gates: int) -> int:
    members = 0
    while gates:
        members |= 1 << state.gate_member[port, lowest(gates)]
        gates &= gates - 1
    return members


@compiled
def _line(state: State, leg: Step) -> float:
    """Where the leg's platform lies among its neighbours, from 0 to 1. Other legs keep to any line."""
    for place in (leg.origin, leg.place):
        if place >= 0:
            area = state.areas[state.places[place].area]
            if area.kind == PLATFORM:
                return (place - area.first_place + 0.5) / area.places
    return uniform(state.rng)


@compiled
def choose_gates(state: State, leg: Step) -> bool:
    """Give the leg gates that lie in line with its platform, which leaves most room on either hand."""
    corridor = state.corridors[leg.corridor]
    first_port = end_port(state, corridor, False)
    ends = gates_to(state, end_port(state, corridor, True), leg.place)
    options = gates_to(state, first_port, leg.origin)
    if not probe(state, corridor, leg.start, options, True) & ends:
        return False
    options &= sweep(state, corridor, ends, False)
    line, port = _line(state, leg) + state.tuning.gate_noise * (2 * uniform(state.rng) - 1), first_port
    for index in range(corridor.hops + 1):
        leg.gates[index] = nearest(options, line * state.ports[port].width - 0.5)
        if index < corridor.hops:
            options = _pass(state, corridor, index, 1 << leg.gates[index], True) & state.reach[index + 1]
            port = state.hops[corridor.first_hop + index].exit_port
    leg.gated = True
    return True


@compiled
def narrower(margin: int) -> int:
    """The margin to try after one that left no way."""
    return margin // 2 if margin > NARROWEST_MARGIN else 0


@compiled
def platforms_in_reach(state: State, call: int, index: int, time: int, loose: bool) -> int:
    """The platforms that a call can get to at some time, along one of its corridors."""
    search, corridor, arriving = state.search, state.corridors[index], call < state.rules.units
    start = time - (corridor.duration if arriving else 0)
    modes = search.loose, search.heed_virtual
    search.loose, search.heed_virtual = loose, False
    gates = probe(
        state, corridor, start, state.ports[end_port(state, corridor, not arriving)].gates, arriving
    )
    search.loose, search.heed_virtual = modes
    return members_at(state, end_port(state, corridor, arriving), gates)
