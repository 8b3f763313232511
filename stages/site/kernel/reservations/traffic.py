"""The moves over the track groups: laying a leg, lifting it, and finding what it crosses."""

from stages.compiled import compiled
from stages.compiled.bits import lowest
from stages.site.kernel.reservations.buffers import buffer_price, call_of_leg, expose, expose_on_track
from stages.site.kernel.tables.records import IMPOSED, NONE, Hop, MoveRow, Step
from stages.site.kernel.tables.state import MOVE_SHIFT, State


@compiled
def bucket_of(state: State, time: int) -> int:
    """Legs may begin before the horizon or end after it."""
    return min(max(time >> MOVE_SHIFT, 0), state.move_count.shape[1] - 1)


@compiled
def _buckets(state: State, hop: Hop, time: int) -> tuple[int, int]:
    """The first and the last bucket in which a move could conflict."""
    return bucket_of(state, time - hop.reach), bucket_of(state, time + hop.reach)


@compiled
def window(hop: Hop, move: MoveRow) -> int:
    """How far apart in time the two must be if their paths cross."""
    return move.window[hop.entry_side]


@compiled
def find_overlapping(state: State, hop: Hop, time: int) -> int:
    """List in `state.overlapping` the slots of the moves that are too close in time; return their number.

    The loop has no branch, because the processor could not predict one.
    """
    bucket, count, margin = bucket_of(state, time), 0, state.search.margin
    for slot in range(state.move_count[hop.group, bucket]):
        move = state.moves[hop.group, bucket, slot]
        state.overlapping[count] = slot
        count += abs(move.time - time) < window(hop, move) + margin
    return count


@compiled
def crosses(move: MoveRow, entry_side: int, entry: int, exit: int) -> bool:
    return (entry - move.gate[entry_side]) * (exit - move.gate[1 - entry_side]) <= 0


@compiled
def with_routes(state: State, hop: Hop, gates: int, forward: bool) -> int:
    """The gates at the far end of a hop that have a route with any of these."""
    if hop.gate_routes == NONE:
        return -1
    routed = 0
    while gates:
        routed |= state.gate_routes[hop.gate_routes, 1 if forward else 0, lowest(gates)]
        gates &= gates - 1
    return routed


@compiled
def can_be_driven(state: State, leg: Step) -> bool:
    """Whether the leg uses no route that is missing, and no line that is not its own."""
    corridor = state.corridors[leg.corridor]
    for index in range(corridor.hops):
        hop = state.hops[corridor.first_hop + index]
        if not with_routes(state, hop, 1 << leg.gates[index], True) >> leg.gates[index + 1] & 1:
            return False
    return True


@compiled
def gates_to(state: State, port: int, place: int) -> int:
    """The gates of a port that lead to a place; all of them if there is no place."""
    if place == NONE:
        return state.ports[port].gates
    return state.member_gates[port, place - state.areas[state.places[place].area].first_place]


@compiled
def _describe(state: State, move: MoveRow, side: int, port: int, gate: int, place: int) -> None:
    """A move is taken to be able to give way by one gate. Counting on more is seldom borne out."""
    move.gate[side] = move.low[side] = move.high[side] = state.gate_number[port, gate]
    options = gates_to(state, port, place) & (0b111 << gate - 1 if gate else 0b11)
    while options:
        number = state.gate_number[port, lowest(options)]
        move.low[side], move.high[side] = min(move.low[side], number), max(move.high[side], number)
        options &= options - 1


@compiled
def has_space(state: State, leg: Step) -> bool:
    """Whether the buckets can hold the leg's moves."""
    corridor = state.corridors[leg.corridor]
    for index in range(corridor.hops):
        hop = state.hops[corridor.first_hop + index]
        time = leg.start + hop.offset
        first, last = _buckets(state, hop, time)
        for bucket in range(first, last + 1):
            if state.move_count[hop.group, bucket] + corridor.hops > state.moves.shape[2]:
                return False
    return True


@compiled
def delay_price(state: State, leg: Step, call: int) -> float:
    """Of the delay that passes between a leg that is not laid and those that are."""
    corridor, price = state.corridors[leg.corridor], 0.0
    state.search.exposed = 0
    for index in range(corridor.hops):
        hop = state.hops[corridor.first_hop + index]
        time = leg.start + hop.offset
        bucket = bucket_of(state, time)
        entry = state.gate_number[hop.entry_port, leg.gates[index]]
        exit = state.gate_number[hop.exit_port, leg.gates[index + 1]]
        for slot in range(state.move_count[hop.group, bucket] if hop.reach else 0):
            move = state.moves[hop.group, bucket, slot]
            gap = move.time - time
            if (move.unit >= 0) & (abs(gap) < hop.reach) & crosses(move, hop.entry_side, entry, exit):
                theirs = call_of_leg(state, move.unit, move.step)
                expose(state, move.unit, move.step, buffer_price(state, call, theirs, gap, window(hop, move)))
    expose_on_track(state, call, leg.origin, corridor.origin_side, leg.start)
    expose_on_track(state, call, leg.place, corridor.destination_side, leg.enter)
    for index in range(state.search.exposed):
        price += state.exposures[index].price
    return price


@compiled
def lay(state: State, leg: Step, unit: int, step: int) -> None:
    """Put the leg's moves on the track groups, in the name of `unit`."""
    if state.rules.delay_price and unit >= 0:
        state.search.cost += delay_price(state, leg, call_of_leg(state, unit, step))
    corridor = state.corridors[leg.corridor]
    for index in range(corridor.hops):
        hop = state.hops[corridor.first_hop + index]
        time = leg.start + hop.offset
        first, last = _buckets(state, hop, time)
        move = state.moves[hop.group, first, state.move_count[hop.group, first]]
        move.time, move.unit, move.step, move.entry_side = time, unit, step, hop.entry_side
        line_headway = state.line_headway[hop.entry_port, leg.gates[index]]
        move.window[hop.entry_side] = max(hop.headway, line_headway)
        move.window[1 - hop.entry_side] = max(hop.opposed_headway, line_headway)
        origin = leg.origin if index == 0 else NONE
        place = leg.place if index == corridor.hops - 1 else NONE
        _describe(state, move, hop.entry_side, hop.entry_port, leg.gates[index], origin)
        _describe(state, move, 1 - hop.entry_side, hop.exit_port, leg.gates[index + 1], place)
        state.move_count[hop.group, first] += 1
        for bucket in range(first + 1, last + 1):
            state.moves[hop.group, bucket, state.move_count[hop.group, bucket]] = move
            state.move_count[hop.group, bucket] += 1
    leg.leads = True


@compiled
def lift(state: State, leg: Step, unit: int, step: int) -> None:
    corridor = state.corridors[leg.corridor]
    for index in range(corridor.hops):
        hop = state.hops[corridor.first_hop + index]
        time = leg.start + hop.offset
        first, last = _buckets(state, hop, time)
        for bucket in range(first, last + 1):
            top = state.move_count[hop.group, bucket] - 1
            for slot in range(top, -1, -1):
                move = state.moves[hop.group, bucket, slot]
                if move.unit == unit and move.step == step:
                    state.moves[hop.group, bucket, slot] = state.moves[hop.group, bucket, top]
                    state.move_count[hop.group, bucket] = top
                    break
    leg.leads = False
    if state.rules.delay_price and unit >= 0:
        state.search.cost -= delay_price(state, leg, call_of_leg(state, unit, step))


@compiled
def find_crossed(state: State, leg: Step, unit: int, step: int) -> int:
    """List in `state.crossed` the real legs that conflict with this one, and return their number."""
    corridor, found = state.corridors[leg.corridor], 0
    for index in range(corridor.hops):
        hop = state.hops[corridor.first_hop + index]
        time = leg.start + hop.offset
        bucket = bucket_of(state, time)
        entry = state.gate_number[hop.entry_port, leg.gates[index]]
        exit = state.gate_number[hop.exit_port, leg.gates[index + 1]]
        for slot in range(state.move_count[hop.group, bucket]):
            move = state.moves[hop.group, bucket, slot]
            if (abs(move.time - time) < window(hop, move)) & crosses(move, hop.entry_side, entry, exit):
                is_new = move.unit >= IMPOSED and (move.unit != unit or move.step != step)
                for other in range(found):
                    is_new &= state.crossed[other].unit != move.unit or state.crossed[other].step != move.step
                if is_new:
                    state.crossed[found].unit, state.crossed[found].step = move.unit, move.step
                    found += 1
    return found
