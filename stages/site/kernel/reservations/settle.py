"""Follows a change of plan to the other units that it affects.

Those are the linked arrivals, which have become other trains, and the rest of a joint call.
"""

from stages.compiled import compiled
from stages.site.kernel.reservations.convoys import covered_mates, unit_of
from stages.site.kernel.reservations.journal import admit, cancel, may_change
from stages.site.kernel.reservations.links import inherit, is_outdated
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
    """Update linked arrivals in time order, until one cannot keep its itinerary; return it, cancelled."""
    while state.search.stale:
        unit = _take_earliest(state)
        if state.itineraries[unit].placed and is_outdated(state, unit) and not _relabel(state, unit):
            return unit
    return NONE


@compiled
def _cancel_if_partial(state: State, call: int) -> bool:
    if call == NONE or not 0 < covered_mates(state, call) < state.calls[call].mates:
        return False
    if call < state.rules.units and state.frozen[call]:
        return False  # It has come, and what is missing of it must be planned again.
    for _ in range(state.calls[call].mates):
        call = state.calls[call].next_mate
        if unit_of(state, call) != NONE:
            cancel(state, unit_of(state, call))
    return True


@compiled
def cancel_partial_calls(state: State) -> bool:
    """The strict rules have a joint call served whole or not at all. Says whether any was not."""
    found = False
    for index in range(
        state.search.touched if state.rules.strict and not state.search.tolerates_parts else 0
    ):
        unit = state.touched[index]
        saved = state.itineraries[state.rules.units + unit]
        found |= _cancel_if_partial(state, unit)
        found |= _cancel_if_partial(state, state.partner[unit])
        found |= _cancel_if_partial(state, saved.departure if saved.placed else NONE)
    return found


@compiled
def settle(state: State) -> None:
    """Cancel whatever this step has left invalid."""
    while next_stranded(state) != NONE or cancel_partial_calls(state):
        pass
