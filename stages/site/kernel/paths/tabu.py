"""Tabu search on gates: finds room for legs that have none, by moving other legs aside.

A move gives one leg the gates that cross the fewest others, and drops the gates of those. A leg that has
just been given gates keeps them for a few moves. No conflict ever stands in the plan.
"""

from stages.compiled import compiled
from stages.compiled.random_stream import below
from stages.site.kernel.paths.gating import FORBIDDEN, choose_least_conflict, drop_gates, set_gates
from stages.site.kernel.paths.probe import choose_gates
from stages.site.kernel.paths.shifting import shift_to_free_gates
from stages.site.kernel.reservations.booking import copy_gates, unbook
from stages.site.kernel.reservations.traffic import find_crossed
from stages.site.kernel.tables.records import NONE, Leg
from stages.site.kernel.tables.state import State

TENURE = 3
MOST_DROPPED = 3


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
def _eject(state: State, leg: Leg) -> None:
    """Drop a leg's gates, noting them on the trail."""
    search = state.search
    if search.trail < len(state.trail):
        state.trail[search.trail], state.trail_steps[search.trail] = leg, state.steps[leg.unit, leg.step]
        search.trail += 1
    drop_gates(state, leg.unit, leg.step)
    _push(state, leg.unit, leg.step)


@compiled
def _force_gates(state: State, unit: int, step: int, pinned: float) -> bool:
    leg = state.steps[unit, step]
    if choose_least_conflict(state, leg, pinned) >= FORBIDDEN:
        return False
    crossed = find_crossed(state, leg, unit, step)
    if crossed > MOST_DROPPED:
        return False
    for index in range(crossed):
        _eject(state, state.crossed[index])
    state.tabu_until[unit, step] = state.search.clock + TENURE + below(state.rng, TENURE)
    return set_gates(state, unit, step)


@compiled
def _move(state: State, unit: int, step: int, may_shift: bool) -> bool:
    """Give a leg gates: free ones, free ones at another time if it is the last leg left, or disputed ones."""
    leg = state.steps[unit, step]
    if leg.gated or (choose_gates(state, leg) and set_gates(state, unit, step)):
        return True
    if may_shift and not state.search.ungated and shift_to_free_gates(state, unit, step):
        return True
    return _force_gates(state, unit, step, MOST_DROPPED if may_shift else FORBIDDEN)


@compiled
def regate(state: State, moves: int, may_shift: bool) -> bool:
    """Try to give every leg gates within so many moves, and say whether that worked.

    A search that may shift_to_free_gates is after a quick answer, and stops at the first leg that is stuck.
    """
    search = state.search
    list_ungated(state)
    search.trail = 0
    for _ in range(moves):
        if not search.ungated:
            break
        search.clock += 1
        index = below(state.rng, search.ungated)
        unit, step = state.ungated[index].unit, state.ungated[index].step
        search.ungated -= 1
        state.ungated[index] = state.ungated[search.ungated]
        if not _move(state, unit, step, may_shift):
            if may_shift:
                break
            _push(state, unit, step)
    search.clock += 2 * TENURE
    return not list_ungated(state)


@compiled
def _retrace(state: State, unbooked: int) -> None:
    """Give the legs on the trail the gates that they had first."""
    for index in range(state.search.trail):
        if state.trail[index].unit != unbooked:
            drop_gates(state, state.trail[index].unit, state.trail[index].step)
    for index in range(state.search.trail):
        unit, step = state.trail[index].unit, state.trail[index].step
        leg = state.steps[unit, step]
        if unit != unbooked and not leg.gated:
            copy_gates(state.trail_steps[index], leg)
            leg.gated = False
            # A leg that was shifted meanwhile may not get them back. The step must then be undone.
            state.search.must_undo |= find_crossed(state, leg, unit, step) > 0 or not set_gates(
                state, unit, step
            )


@compiled
def make_room(state: State, unit: int) -> bool:
    """Find gates for a unit just booked without some. Failing that, unbook it and put the others back."""
    is_gated = True
    for step in range(state.itineraries[unit].steps):
        is_gated &= state.steps[unit, step].gated or state.steps[unit, step].corridor == NONE
    if is_gated or regate(state, state.tuning.tabu_moves, True):
        return True
    unbook(state, unit)
    _retrace(state, unit)
    return False
