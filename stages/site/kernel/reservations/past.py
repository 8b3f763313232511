"""Replanning: the plan to stay close to, and the part of it that has already happened.

A unit's row of reference holds its itinerary in that plan, of which the first `frozen` steps are fixed. The
row is `placed` if it may be put back as it stands.
"""

from stages.compiled import compiled
from stages.site.kernel.reservations.convoys import find_riders, work_start, work_time
from stages.site.kernel.reservations.occupancy import same_leg
from stages.site.kernel.tables.records import MAX_STEPS, NONE, UNLIMITED, Step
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
def _same_jobs(state: State, unit: int, row: int, until: int) -> bool:
    """Whether two rows begin the same jobs at the same times, up to an instant."""
    new, old, unmatched = state.itineraries[unit], state.itineraries[row], 0
    for job in range(new.jobs):
        unmatched += new.job_start[job] < until
    for other in range(old.jobs):
        if old.job_start[other] < until:
            unmatched += 1
            for job in range(new.jobs):
                is_same = (
                    new.job_start[job] == old.job_start[other] and new.job_task[job] == old.job_task[other]
                )
                unmatched -= 2 * is_same
    return unmatched == 0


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
    return _same_jobs(state, unit, row, UNLIMITED)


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
    return _same_jobs(state, unit, reference(state, unit), until)


@compiled
def _is_standing(state: State, unit: int) -> bool:
    return state.frozen[unit] > 0 and state.itineraries[unit].placed and not is_history(state, unit)


@compiled
def _leave_together(state: State, row: int, step: int, other: int, other_step: int) -> bool:
    """Whether two stays end alike, and have the same maintenance."""
    one, two = state.steps[row, step], state.steps[other, other_step]
    if one.work_day != two.work_day or one.side_out != two.side_out:
        return False
    return one.side_out == NONE or same_leg(state.steps[row, step + 1], state.steps[other, other_step + 1])


@compiled
def _has_time_to_recouple(state: State, unit: int) -> bool:
    """Whether a unit on site can still be cut and joined as its next move needs, starting from now.

    The kernel takes a convoy to be cut on entering, and knows nothing of what has been done since.
    """
    rules, step = state.rules, state.frozen[unit] - 1
    stay, cuts, along, mate = state.steps[unit, step], 0, 1, state.next_coupled[unit]
    is_as_planned = _leave_together(state, unit, step, reference(state, unit), step)
    ready = max(stay.enter, state.free_from[unit])
    while mate != unit:
        if _is_standing(state, mate):
            ready = max(ready, state.free_from[mate])
            own = state.frozen[mate] - 1
            is_as_planned &= _leave_together(state, mate, own, reference(state, mate), own)
            goes_along = _leave_together(state, unit, step, mate, own)
            cuts, along = cuts + (not goes_along), along + goes_along
        mate = state.next_coupled[mate]
    joins = 0 if stay.side_out == NONE else find_riders(state, state.steps[unit, step + 1]) - along
    if is_as_planned or not (cuts or joins):
        return True
    ready += cuts * rules.disjunction_time
    itinerary = state.itineraries[unit]
    for job in range(itinerary.jobs if cuts else 0):
        if state.free_from[unit] <= itinerary.job_start[job] < ready:
            return False
    if stay.work_day != NONE and stay.work_from >= state.free_from[unit]:
        ready = max(ready, stay.work_from) + work_time(state, unit, stay)
    joined_by = stay.due + stay.joins * rules.junction_time
    return ready + joins * rules.junction_time <= joined_by


@compiled
def recouples_in_time(state: State) -> bool:
    """The same, for all that the current step of the search has touched, and those coupled to them."""
    for index in range(state.search.touched):
        unit = mate = state.touched[index]
        while True:
            if _is_standing(state, mate) and not _has_time_to_recouple(state, mate):
                return False
            mate = state.next_coupled[mate]
            if mate == unit:
                break
    return True


@compiled
def rewrites_the_past(state: State) -> bool:
    """Whether the current step of the search has cancelled a train on site, or would recouple it too soon."""
    for index in range(state.search.touched):
        unit = state.touched[index]
        was_placed = state.itineraries[state.rules.units + unit].placed
        if state.frozen[unit] and was_placed and not state.itineraries[unit].placed:
            return True
    return not recouples_in_time(state)
