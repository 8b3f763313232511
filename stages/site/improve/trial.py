"""One step of the search on trial: the caller looks at what it does, and keeps it or takes it back."""

from math import inf

from stages.compiled import compiled, entry_point
from stages.site.improve.queue import push, release
from stages.site.improve.recreate import recreate
from stages.site.improve.screening import has_a_way
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.journal import commit, is_out_of_bounds, touch, undo
from stages.site.kernel.tables.records import NONE, UNLIMITED
from stages.site.kernel.tables.state import State


@compiled
def _urge(state: State, call: int, price: float) -> None:
    """Add to the price of losing the call, those coupled to it, and those that they are pinned to."""
    for _ in range(state.calls[call].mates):
        call = state.calls[call].next_mate
        state.urgency[call] += price
        if state.calls[call].pin != NONE:
            state.urgency[state.calls[call].pin] += price


@entry_point
def try_to_cover(state: State, call: int, regrouped: bool, worth: float) -> int:
    """The unit that covers the call, planned afresh, or `NONE`. One that finds no partner is parked."""
    _urge(state, call, worth * state.rules.scale)
    arrives, mate = call < state.rules.units, call
    release(state, unit_of(state, call))
    for _ in range(state.calls[call].mates if regrouped else 0):
        mate = state.calls[mate].next_mate
        release(state, unit_of(state, mate))
    for _ in range(state.calls[call].mates):
        mate = state.calls[mate].next_mate
        if unit_of(state, mate) == NONE and (state.rules.strict or mate == call):
            push(state, mate)
            if arrives:
                touch(state, mate)
    stands = recreate(state, inf, NONE if arrives else call) and not is_out_of_bounds(state)
    _urge(state, call, -worth * state.rules.scale)
    return unit_of(state, call) if stands else NONE


@entry_point
def keep(state: State) -> None:
    commit(state)


@entry_point
def take_back(state: State) -> None:
    undo(state)


@compiled
def _has_a_way_at(state: State, call: int, shift: int) -> bool:
    details = state.calls[call]
    earliest, latest = details.earliest, details.latest
    details.earliest = details.latest = details.time + shift
    found = has_a_way(state, call)
    details.earliest, details.latest = earliest, latest
    return found


@entry_point
def first_way(state: State, call: int, other: int, first: int, last: int) -> int:
    """The first shift, from `first` towards `last`, at which two calls both have a path; else `UNLIMITED`."""
    step = 1 if first <= last else -1
    for shift in range(first, last + step, step):
        if _has_a_way_at(state, call, shift) and _has_a_way_at(state, other, shift):
            return shift
    return UNLIMITED


ENTRY_POINTS = (try_to_cover, keep, take_back, first_way)
