"""The stays at the places: who is where, whether there is room, and who stands in whose way."""

import numpy as np

from stages.compiled import compiled
from stages.site.kernel.reservations.jobs import holds_up
from stages.site.kernel.tables.records import (
    IMPOSED,
    MAX_LOAD,
    NONE,
    PLATFORM,
    SIDE_A,
    SIDE_B,
    UNLIMITED,
    Step,
)
from stages.site.kernel.tables.state import LOAD_SHIFT, STAY_SHIFT, State

FITS, OUT_OF_ORDER, NO_ROOM = 0, 1, 2


@compiled
def same_leg(one: Step, other: Step) -> bool:
    return (
        one.start == other.start
        and one.corridor == other.corridor != NONE
        and one.place == other.place
        and one.origin == other.origin
    )


@compiled
def _depth(stay: Step) -> int:
    """Grows from side A to side B: the later a train enters, the nearer it is to its side."""
    if stay.side_in == NONE:
        return 0
    return stay.enter + 1 if stay.side_in == SIDE_B else -stay.enter - 1


@compiled
def nearer_a(state: State, unit: int, step: int, other: int, other_step: int) -> bool:
    """Whether `unit` stands nearer side A than `other`. Units that came coupled are traced back."""
    reversed = False
    while True:
        stay = state.steps[unit, step]
        lead = _depth(state.steps[other, other_step]) - _depth(stay)
        if lead != 0:
            return (lead > 0) != reversed
        if step == 0 or other_step == 0:
            return (state.calls[unit].position < state.calls[other].position) != reversed
        corridor = state.corridors[stay.corridor]
        reversed ^= corridor.origin_side == corridor.destination_side
        step, other_step = step - 1, other_step - 1


@compiled
def _stride(state: State, stay: Step) -> int:
    """From bucket to bucket. A yard lists a stay only at its two ends, and counts its load separately."""
    if state.places[stay.place].yard == NONE:
        return 1
    return max((stay.exit >> STAY_SHIFT) - (stay.enter >> STAY_SHIFT), 1)


@compiled
def _cells(stay: Step) -> tuple[int, int]:
    """A yard's load is counted by the minute or so, rounded outwards."""
    return stay.enter >> LOAD_SHIFT, (stay.exit >> LOAD_SHIFT) + 1


@compiled
def _load_yard(state: State, stay: Step, change: int) -> None:
    yard = state.places[stay.place].yard
    if yard != NONE:
        first, end = _cells(stay)
        load = state.yard_load[yard, first:end]
        for cell in range(len(load)):
            load[cell] += change


@compiled
def occupy(state: State, unit: int, step: int) -> None:
    stay, length = state.steps[unit, step], state.categories[state.itineraries[unit].category].length
    bucket, stride = stay.enter >> STAY_SHIFT, _stride(state, stay)
    while bucket <= stay.exit >> STAY_SHIFT:
        index = state.search.free_stay
        entry = state.stays[index]
        state.search.free_stay = entry.next
        entry.unit, entry.step, entry.enter, entry.exit, entry.length = (
            unit,
            step,
            stay.enter,
            stay.exit,
            length,
        )
        entry.next = state.first_stay[stay.place, bucket]
        state.first_stay[stay.place, bucket] = index
        bucket += stride
    _load_yard(state, stay, 1)


@compiled
def vacate(state: State, unit: int, step: int) -> None:
    stay = state.steps[unit, step]
    bucket, stride = stay.enter >> STAY_SHIFT, _stride(state, stay)
    while bucket <= stay.exit >> STAY_SHIFT:
        before, index = NONE, state.first_stay[stay.place, bucket]
        while state.stays[index].unit != unit or state.stays[index].step != step:
            before, index = index, state.stays[index].next
        if before == NONE:
            state.first_stay[stay.place, bucket] = state.stays[index].next
        else:
            state.stays[before].next = state.stays[index].next
        state.stays[index].next, state.search.free_stay = state.search.free_stay, index
        bucket += stride
    _load_yard(state, stay, -1)


@compiled
def _find_neighbours(state: State, stay: Step, margin: int) -> int:
    """List in `state.neighbours` the entries that come within `margin` of the stay; return their number."""
    begin, end = max(stay.enter - margin, 0), min(stay.exit + margin, state.rules.horizon)
    first, count = begin >> STAY_SHIFT, 0
    bucket, stride = first, _stride(state, stay)
    while bucket <= end >> STAY_SHIFT:
        index = state.first_stay[stay.place, bucket]
        while index != NONE:
            entry = state.stays[index]
            is_new = (bucket == first) | (stride > 1) | (entry.enter >> STAY_SHIFT == bucket)
            state.neighbours[count] = index
            count += is_new & (entry.enter <= end) & (entry.exit >= begin)
            index = entry.next
        bucket += stride
    return count


@compiled
def _note_blocked(state: State, begin: int, end: int) -> None:
    search = state.search
    search.blocked_from, search.blocked_until = (
        min(search.blocked_from, begin),
        max(search.blocked_until, end),
    )


@compiled
def _yard_has_room(state: State, stay: Step, units: int) -> bool:
    place, peak = state.places[stay.place], np.int16(0)
    first, end = _cells(stay)
    load = state.yard_load[place.yard, first:end]
    for cell in range(len(load)):
        peak = max(peak, np.int16(load[cell]))
    most = min(place.capacity, MAX_LOAD) - units
    if peak <= most:
        return True
    low, high = 0, len(load) - 1
    while low < high and load[low] <= most:
        low += 1
    while low < high and load[high] <= most:
        high -= 1
    _note_blocked(state, (first + low << LOAD_SHIFT) - 1, first + high + 1 << LOAD_SHIFT)
    return False


@compiled
def _note_overload(state: State, stay: Step, neighbours: int, moment: int, length: int, units: int) -> None:
    """If the track is too full at this moment, it stays so at least until some train leaves."""
    place, until = state.places[stay.place], UNLIMITED
    for index in range(neighbours):
        entry = state.stays[state.neighbours[index]]
        present = (entry.enter <= moment) & (moment < entry.exit)
        length, units = length + present * entry.length, units + present
        until = min(until, entry.exit if present else UNLIMITED)
    if length > place.length or units > place.capacity:
        _note_blocked(state, moment, until)


@compiled
def _track_has_room(state: State, stay: Step, neighbours: int, length: int, units: int) -> bool:
    """The load peaks at the stay's start or when some other train enters."""
    place, metres = state.places[stay.place], length
    for one in range(neighbours):
        entry = state.stays[state.neighbours[one]]
        metres += UNLIMITED if entry.unit == IMPOSED else entry.length
    if metres <= place.length and neighbours + units <= place.capacity:
        return True
    if length > place.length or units > place.capacity:
        _note_blocked(state, -UNLIMITED, UNLIMITED)
        return False
    for one in range(neighbours):
        entering = state.stays[state.neighbours[one]]
        moment = max(entering.enter, stay.enter)
        if moment >= max(stay.exit, stay.enter + 1) or moment >= entering.exit:
            continue
        if entering.unit == IMPOSED or length + entering.length > place.length or units >= place.capacity:
            _note_blocked(state, moment, entering.exit)
        elif not state.search.blocked_from <= moment < state.search.blocked_until:
            _note_overload(state, stay, neighbours, moment, length, units)
    return state.search.blocked_from == UNLIMITED


@compiled
def _keeps_slack(state: State, unit: int, stay: Step, neighbours: int) -> bool:
    """Whether no train enters this platform too soon after another has left it."""
    slack = state.rules.slack
    for index in range(neighbours):
        entry = state.stays[state.neighbours[index]]
        if (
            entry.unit != unit
            and entry.unit != IMPOSED
            and (0 <= stay.enter - entry.exit < slack or 0 <= entry.enter - stay.exit < slack)
        ):
            _note_blocked(state, entry.enter - slack, entry.exit + slack)
    return state.search.blocked_from == UNLIMITED


@compiled
def _clash(state: State, unit: int, step: int, other: int, other_step: int) -> bool:
    """Whether two stays use one side in the same second without being coupled, or must pass each other."""
    one, two = state.steps[unit, step], state.steps[other, other_step]
    if state.rules.blocking_tasks and (holds_up(state, unit, one, two) or holds_up(state, other, two, one)):
        return True
    enter_at_once = one.enter == two.enter and one.side_in == two.side_in != NONE
    leave_at_once = one.exit == two.exit and one.side_out == two.side_out != NONE
    leave_coupled = leave_at_once and same_leg(
        state.steps[unit, step + 1], state.steps[other, other_step + 1]
    )
    if not same_leg(one, two):
        if state.places[one.place].yard != NONE:
            return enter_at_once and leave_coupled  # Their order would be undefined.
        if enter_at_once:
            return True
    if leave_at_once:
        return not leave_coupled
    if one.exit == two.enter:
        return one.side_out == two.side_in
    if two.exit == one.enter:
        return two.side_out == one.side_in
    if not nearer_a(state, unit, step, other, other_step):
        one, two = two, one
    return (two.side_out == SIDE_A and two.exit <= one.exit) or (
        one.side_out == SIDE_B and one.exit <= two.exit
    )


@compiled
def obstacle(state: State, unit: int, step: int, units: int) -> int:
    """What, if anything, keeps `units` such units from this stay, which is not on the books yet.

    If there is no room, `search.blocked_from` and `search.blocked_until` say when.
    """
    stay, search = state.steps[unit, step], state.search
    search.blocked_from, search.blocked_until = UNLIMITED, -UNLIMITED
    if step + 1 < state.frozen[unit]:
        return FITS  # It is over.
    if stay.enter < 0 or max(stay.enter, stay.exit) > state.rules.horizon:
        _note_blocked(state, -UNLIMITED, UNLIMITED)
        return NO_ROOM
    is_yard = state.places[stay.place].yard != NONE
    if is_yard and not (search.trusts_yards or _yard_has_room(state, stay, units)):
        return NO_ROOM
    slack = state.rules.slack if state.areas[state.places[stay.place].area].kind == PLATFORM else 0
    neighbours = _find_neighbours(state, stay, slack)
    length = units * state.categories[state.itineraries[unit].category].length
    if not is_yard and not _track_has_room(state, stay, neighbours, length, units):
        return NO_ROOM
    if slack and not _keeps_slack(state, unit, stay, neighbours):
        return NO_ROOM
    for index in range(neighbours):
        entry = state.stays[state.neighbours[index]]
        touches = entry.enter <= stay.exit and entry.exit >= stay.enter
        if touches and entry.unit != IMPOSED and _clash(state, unit, step, entry.unit, entry.step):
            return OUT_OF_ORDER
    return FITS
