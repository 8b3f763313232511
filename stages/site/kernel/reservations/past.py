"""Replanning: the plan to stay close to, and the part of it that has already happened.

A unit's row of reference holds its itinerary in that plan, of which the first `frozen` steps are fixed. The
row is `placed` if it may be put back as it stands. In those rows `cuts` and `joins` count the unit's
operations that have begun, and `ready` its convoy's units.
"""

from stages.compiled import compiled
from stages.site.kernel.reservations.convoys import find_riders, work_start
from stages.site.kernel.reservations.occupancy import same_leg
from stages.site.kernel.tables.records import MAX_STEPS, NONE, Step
from stages.site.kernel.tables.state import State

UNTOUCHABLE = MAX_STEPS + 1
"""In `frozen`, for a unit that must stay as it is."""


@compiled
def reference(state: State, unit: int) -> int:
    return 2 * state.rules.units + unit


@compiled
def is_history(state: State, unit: int) -> bool:
    """Whether the unit has left, should have come and did not, or must stay as it is."""
    frozen, old = state.frozen[unit], state.itineraries[reference(state, unit)]
    if frozen:
        return frozen == UNTOUCHABLE or (frozen == old.steps and old.departure != NONE)
    return state.calls[unit].time < state.free_from[unit]


@compiled
def same_move(state: State, one: Step, other: Step) -> bool:
    if one.corridor == NONE:
        return other.corridor == NONE
    for index in range(state.corridors[one.corridor].hops + 1):
        if one.gates[index] != other.gates[index]:
            return False
    return same_leg(one, other)


@compiled
def is_unchanged(state: State, unit: int) -> bool:
    row, itinerary = reference(state, unit), state.itineraries[unit]
    if (
        itinerary.steps != state.itineraries[row].steps
        or itinerary.departure != state.itineraries[row].departure
    ):
        return False
    for index in range(itinerary.steps):
        new, old = state.steps[unit, index], state.steps[row, index]
        if new.work_day != old.work_day or not same_move(state, new, old):
            return False
    return True


@compiled
def _has_begun_work(state: State, unit: int, old: Step) -> bool:
    return old.work_day != NONE and old.work_from < state.free_from[unit]


@compiled
def works_begun(state: State, unit: int) -> int:
    works = 0
    for index in range(state.frozen[unit]):
        old = state.steps[reference(state, unit), index]
        if _has_begun_work(state, unit, old):
            works |= 1 << state.areas[state.places[old.place].area].work
    return works


@compiled
def keeps_its_past(state: State, unit: int) -> bool:
    """Whether a booked unit moves, and is maintained, as it was until the freeze ends."""
    frozen, until, steps = state.frozen[unit], state.free_from[unit], state.itineraries[unit].steps
    if steps < frozen or (steps > frozen and state.steps[unit, frozen].start < until):
        return False
    for index in range(frozen):
        new, old = state.steps[unit, index], state.steps[reference(state, unit), index]
        if not same_move(state, new, old):
            return False
        if _has_begun_work(state, unit, old):
            if new.work_day != old.work_day or new.work_from != old.work_from:
                return False
        elif new.work_day != NONE and work_start(new) < until:
            return False
    return True


@compiled
def _couples_as_it_did(state: State, unit: int) -> bool:
    """Operations follow from what a convoy does next, so they are judged only once it is complete."""
    until = state.search.frozen_until
    for index in range(state.frozen[unit]):
        new, old = state.steps[unit, index], state.steps[reference(state, unit), index]
        if new.corridor != NONE and find_riders(state, new) < old.ready:
            return True
    for index in range(state.frozen[unit]):
        new, old = state.steps[unit, index], state.steps[reference(state, unit), index]
        if new.enter < until and min(new.part + 1, new.cuts) != old.cuts:
            return False
        if (min(new.piece + 1, new.joins) if new.due < until else 0) != old.joins:
            return False
    return True


@compiled
def rewrites_the_past(state: State) -> bool:
    """Whether the current step of the search has cancelled a train on site, or recoupled it."""
    for index in range(state.search.touched):
        unit = state.touched[index]
        if state.itineraries[unit].placed:
            if not _couples_as_it_did(state, unit):
                return True
        elif state.frozen[unit] and state.itineraries[state.rules.units + unit].placed:
            return True
    return False
