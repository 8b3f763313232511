"""One step of the search on trial: `stages.site.explain` looks at what it does, and takes it back."""

from math import inf

from stages.compiled import compiled, entry_point
from stages.site.improve.queue import push, release
from stages.site.improve.recreate import recreate
from stages.site.improve.screening import has_a_way
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.journal import touch, undo
from stages.site.kernel.tables.records import NONE, UNLIMITED
from stages.site.kernel.tables.state import State


@entry_point
def try_to_cover(state: State, call: int, regrouped: bool) -> int:
    """The unit that covers the call, or `NONE`. A unit that is touched and finds no partner is parked."""
    arrives, mate = call < state.rules.units, call
    for _ in range(state.calls[call].mates if regrouped else 0):
        mate = state.calls[mate].next_mate
        release(state, unit_of(state, mate))
    for _ in range(state.calls[call].mates):
        mate = state.calls[mate].next_mate
        if unit_of(state, mate) == NONE and (state.rules.strict or mate == call):
            push(state, mate)
            if arrives:
                touch(state, mate)
    return unit_of(state, call) if recreate(state, inf, NONE if arrives else call) else NONE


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
