"""Remembers the units that a step of a search touches, so that the step can be undone."""

from stages.compiled import compiled
from stages.site.kernel.reservations.booking import book, copy_itinerary, unbook
from stages.site.kernel.reservations.past import is_history, rewrites_the_past
from stages.site.kernel.tables.records import NONE, RELABELLED
from stages.site.kernel.tables.state import LOAD_SHIFT, State


@compiled
def in_stretch(state: State, begin: int, end: int) -> bool:
    """Whether this worker may change what happens between two instants."""
    margin = state.rules.longest_window + (1 << LOAD_SHIFT)
    return state.search.stretch_start <= begin - margin and end + margin < state.search.stretch_end


@compiled
def may_change(state: State, unit: int) -> bool:
    """Whether the unit, as it stands, lies in this worker's stretch."""
    itinerary = state.itineraries[unit]
    if is_history(state, unit):
        return False
    if not itinerary.placed:
        return in_stretch(state, state.calls[unit].time, state.calls[unit].time)
    return in_stretch(state, state.steps[unit, 0].start, state.steps[unit, itinerary.steps - 1].exit)


@compiled
def touch(state: State, unit: int) -> None:
    """To be called before a unit's row changes."""
    search = state.search
    search.must_undo |= state.itineraries[unit].stamp == RELABELLED
    if not state.is_touched[unit]:
        state.is_touched[unit] = True
        state.touched[search.touched] = unit
        search.touched += 1
        search.must_undo |= not may_change(state, unit)
        copy_itinerary(state, unit, state.rules.units + unit)


@compiled
def mark_stale(state: State, departure: int) -> None:
    """The arrivals linked to this departure may be other trains than they were planned as."""
    arrival = NONE if departure == NONE else state.calls[departure].link
    while arrival != NONE:
        if not state.is_stale[arrival]:
            state.is_stale[arrival] = True
            state.stale[state.search.stale] = arrival
            state.search.stale += 1
        arrival = state.calls[arrival].next_linked


@compiled
def cancel(state: State, unit: int) -> None:
    """Take a unit out of the plan. Its row keeps the itinerary."""
    touch(state, unit)
    if state.itineraries[unit].placed:
        mark_stale(state, state.itineraries[unit].departure)
        unbook(state, unit)


@compiled
def admit(state: State, unit: int) -> bool:
    """Put the itinerary in a touched unit's row into the plan, if the rules allow."""
    if not book(state, unit, True):
        return False
    mark_stale(state, state.itineraries[unit].departure)
    return True


@compiled
def score(state: State) -> float:
    """The cost as the search sees it."""
    return state.search.cost + state.search.bias


@compiled
def is_out_of_bounds(state: State) -> bool:
    """Whether the step has changed something outside this worker's stretch, or in a frozen past."""
    for index in range(state.search.touched):
        unit = state.touched[index]
        state.search.must_undo |= state.itineraries[unit].stamp != RELABELLED and not may_change(state, unit)
    return state.search.must_undo or (state.search.frozen_until > 0 and rewrites_the_past(state))


@compiled
def begin(state: State) -> None:
    """Start a step: what has been done so far stands."""
    search = state.search
    for index in range(search.touched):
        state.is_touched[state.touched[index]] = False
    for index in range(search.stale):
        state.is_stale[state.stale[index]] = False
    search.touched = search.stale = search.ungated = search.queued = 0
    search.must_undo, search.seed = False, NONE
    search.saved_cost, search.saved_bias = search.cost, search.bias


@compiled
def commit(state: State) -> None:
    for index in range(state.search.touched):
        unit = state.touched[index]
        is_planned = state.itineraries[unit].placed or state.itineraries[state.rules.units + unit].placed
        if is_planned and state.itineraries[unit].stamp != RELABELLED:
            state.search.stamp += 1
            state.itineraries[unit].stamp = state.search.stamp
    begin(state)


@compiled
def undo(state: State) -> None:
    search = state.search
    for index in range(search.touched):
        if state.itineraries[state.touched[index]].placed:
            unbook(state, state.touched[index])
    for index in range(search.touched):
        unit = state.touched[index]
        copy_itinerary(state, state.rules.units + unit, unit)
        if state.itineraries[unit].placed:
            state.itineraries[unit].placed = False
            book(state, unit, False)
    search.cost, search.bias = search.saved_cost, search.saved_bias
    begin(state)
