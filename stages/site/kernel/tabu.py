"""Tabu search on gates: finds room for legs that have none, by moving other legs aside.

A move gives one leg the gates that cross the fewest others, and drops the gates of those. A leg that has
just been given gates keeps them for a few moves. No conflict ever stands in the plan.
"""

from stages.compiled import compiled
from stages.compiled.chance import below
from stages.site.kernel.booking import copy_gates, unbook
from stages.site.kernel.gating import FORBIDDEN, choose_least_conflict, drop_gates, set_gates, shift_leg
from stages.site.kernel.ledger import dwell_limits, least_stay
from stages.site.kernel.probe import choose_gates, end_port, probe
from stages.site.kernel.records import NONE, UNLIMITED
from stages.site.kernel.state import State
from stages.site.kernel.traffic import find_crossed, gates_to

TENURE = 3
MOST_DROPPED = 3
LONGEST_SHIFT = 1800


@compiled
def _push(state: State, unit: int, step: int) -> None:
    if state.search.ungated < len(state.ungated):
        state.ungated[state.search.ungated].unit, state.ungated[state.search.ungated].step = unit, step
        state.search.ungated += 1


@compiled
def list_ungated(state: State) -> int:
    """List in `state.ungated` the legs in the plan that have no gates, and return their number."""
    state.search.ungated = 0
    for index in range(state.search.touched):
        unit = state.touched[index]
        for step in range(state.itineraries[unit].steps if state.itineraries[unit].placed else 0):
            if state.steps[unit, step].corridor != NONE and not state.steps[unit, step].gated:
                _push(state, unit, step)
    return state.search.ungated


@compiled
def _slack(state: State, unit: int, step: int) -> tuple[int, int, int]:
    """By how much a stay could shrink and grow, and how far it is below its ideal length."""
    stay = state.steps[unit, step]
    length = stay.exit - stay.enter
    ideal, most = dwell_limits(state, unit, step, state.places[stay.place].area)
    return length - least_stay(state, stay), most - length, UNLIMITED if ideal == NONE else ideal - length


@compiled
def retime(state: State, unit: int, step: int) -> bool:
    """Give a dropped shunting leg free gates, at a start as near as may be to its ideal."""
    leg, search = state.steps[unit, step], state.search
    if leg.origin == NONE or leg.place == NONE:
        return False
    shrink_before, grow_before, short_before = _slack(state, unit, step - 1)
    shrink_after, grow_after, short_after = _slack(state, unit, step)
    ideal, reach = 0, LONGEST_SHIFT
    if min(short_before, short_after) != UNLIMITED:
        ideal = short_before if short_before != UNLIMITED else -short_after
        reach = abs(ideal) + int(
            state.tuning.shift_limit * state.rules.scale / max(state.rules.dwell_cost, 1e-3)
        )
    first, last = (
        max(-min(shrink_before, grow_after), ideal - reach),
        min(shrink_after, grow_before, ideal + reach),
    )
    corridor = state.corridors[leg.corridor]
    starts = gates_to(state, end_port(state, corridor, False), leg.origin)
    ends = gates_to(state, end_port(state, corridor, True), leg.place)
    later = earlier = min(max(ideal, first), last)
    for _ in range(state.tuning.probes):
        if later > last and earlier < first:
            break
        shift = later if later <= last and (earlier < first or later - ideal <= ideal - earlier) else earlier
        if probe(state, corridor, leg.start + shift, starts, True) & ends:
            if shift == 0 or shift_leg(state, unit, step, shift):
                return choose_gates(state, leg) and set_gates(state, unit, step)
            # The stays are in the way, and will be further on too.
            search.later, search.earlier = (UNLIMITED, shift) if shift > 0 else (-shift, UNLIMITED)
        later, earlier = (
            later + search.later * (shift == later),
            earlier - search.earlier * (shift == earlier),
        )
    return False


@compiled
def _force_gates(state: State, unit: int, step: int, pinned: float) -> bool:
    leg = state.steps[unit, step]
    if choose_least_conflict(state, leg, pinned) >= FORBIDDEN:
        return False
    crossed = find_crossed(state, leg, unit, step)
    if crossed > MOST_DROPPED:
        return False
    for index in range(crossed):
        if state.search.trail < len(state.trail):
            state.trail[state.search.trail] = state.crossed[index]
            state.trail_steps[state.search.trail] = state.steps[
                state.crossed[index].unit, state.crossed[index].step
            ]
            state.search.trail += 1
        drop_gates(state, state.crossed[index].unit, state.crossed[index].step)
        _push(state, state.crossed[index].unit, state.crossed[index].step)
    state.tabu_until[unit, step] = state.search.clock + TENURE + below(state.dice, TENURE)
    return set_gates(state, unit, step)


@compiled
def untangle(state: State, moves: int, may_retime: bool) -> bool:
    """Try to give every leg gates within so many moves, and say whether that worked."""
    search = state.search
    list_ungated(state)
    search.trail = 0
    for _ in range(moves):
        if not search.ungated:
            break
        search.clock += 1
        index = below(state.dice, search.ungated)
        unit, step = state.ungated[index].unit, state.ungated[index].step
        search.ungated -= 1
        state.ungated[index] = state.ungated[search.ungated]
        leg = state.steps[unit, step]
        if leg.gated or (choose_gates(state, leg) and set_gates(state, unit, step)):
            continue
        if not (may_retime and not search.ungated and retime(state, unit, step)):
            if not _force_gates(state, unit, step, 3.0 if may_retime else FORBIDDEN):
                _push(state, unit, step)
                if may_retime:
                    break
    search.clock += 2 * TENURE
    return not list_ungated(state)


@compiled
def make_room(state: State, unit: int) -> bool:
    """Find gates for a unit just booked without some. Failing that, unbook it and put the others back."""
    is_gated = True
    for step in range(state.itineraries[unit].steps):
        is_gated &= state.steps[unit, step].gated or state.steps[unit, step].corridor == NONE
    if is_gated or untangle(state, state.tuning.tabu_moves, True):
        return True
    unbook(state, unit)
    for index in range(state.search.trail):
        if state.trail[index].unit != unit:
            drop_gates(state, state.trail[index].unit, state.trail[index].step)
    for index in range(state.search.trail):
        other, step = state.trail[index].unit, state.trail[index].step
        if other != unit and not state.steps[other, step].gated:
            copy_gates(state.trail_steps[index], state.steps[other, step])
            state.steps[other, step].gated = False
            is_free = not find_crossed(state, state.steps[other, step], other, step)
            # A leg that was shifted meanwhile may not get its gates back. The step must then be undone.
            state.search.trespassed |= not (is_free and set_gates(state, other, step))
    return False
