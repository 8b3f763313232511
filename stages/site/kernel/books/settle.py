"""Follows a change of plan down the links, to the arrivals that have become other trains."""

from stages.compiled import compiled
from stages.site.kernel.books.journal import admit, cancel, may_change
from stages.site.kernel.books.links import inherit, is_outdated
from stages.site.kernel.tables.records import NONE, RELABELLED
from stages.site.kernel.tables.state import State


@compiled
def _take_earliest(state: State) -> int:
    search, first = state.search, 0
    for index in range(search.stale):
        if state.stale[index] < state.stale[first]:
            first = index
    unit = state.stale[first]
    search.stale -= 1
    state.stale[first], state.is_stale[unit] = state.stale[search.stale], False
    return unit


@compiled
def _relabel(state: State, unit: int) -> bool:
    """A worker may do this outside its stretch too. Links run through the whole horizon, so it could
    otherwise exchange few of the units near the end of its stretch."""
    must_undo, is_foreign = state.search.must_undo, not may_change(state, unit)
    cancel(state, unit)
    inherit(state, unit)
    if not admit(state, unit):
        return False
    if is_foreign:
        state.search.must_undo, state.itineraries[unit].stamp = must_undo, RELABELLED
    return True


@compiled
def next_stranded(state: State) -> int:
    """Update linked arrivals in time order, until one cannot keep its itinerary; return that one, cancelled.

    A plan is valid only once this returns `NONE`.
    """
    while state.search.stale:
        unit = _take_earliest(state)
        if state.itineraries[unit].placed and is_outdated(state, unit) and not _relabel(state, unit):
            return unit
    return NONE
