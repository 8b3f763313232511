"""The stays at the places: who is where, whether there is room, and who stands in whose way."""

from stages.compiled import compiled
from stages.site.kernel.tables.records import IMPOSED, MAX_LOAD, NONE, SIDE_A, SIDE_B, UNLIMITED, Step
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
def _find_neighbours(state: State, stay: Step) -> int:
    """List in `state.neighbours` the entries that touch the stay in time, and return their number."""
    first, count = stay.enter >> STAY_SHIFT, 0
    bucket, stride = first, _stride(state, stay)
    while bucket <= stay.exit >> STAY_SHIFT:
        index = state.first_stay[stay.place, bucket]
        while index != NONE:
            entry = state.stays[index]
            is_new = (bucket == first) | (stride > 1) | (entry.enter >> STAY_SHIFT == bucket)
            state.neighbours[count] = index
            count += is_new & (entry.enter <= stay.exit) & (entry.exit >= stay.enter)
            index = entry.next
        bucket += stride
    return count


@compiled
def _yard_has_room(state: State, stay: Step, units: int) -> bool:
    place, peak = state.places[stay.place], 0
    first, end = _cells(stay)
    load = state.yard_load[place.yard, first:end]
    for cell in range(len(load)):
        peak = max(peak, load[cell])
    return peak + units <= min(place.capacity, MAX_LOAD)


@compiled
def _track_has_room(state: State, stay: Step, neighbours: int, length: int, units: int) -> bool:
    """The load peaks at the stay's start or when some other train enters."""
    place, metres = state.places[stay.place], length
    for one in range(neighbours):
        entry = state.stays[state.neighbours[one]]
        metres += UNLIMITED if entry.unit == IMPOSED else entry.length
    if metres <= place.length and neighbours + units <= place.capacity:
        return True
    for one in range(neighbours):
        entering = state.stays[state.neighbours[one]]
        moment = max(entering.enter, stay.enter)
        if moment >= stay.exit or moment >= entering.exit:
            continue
        if entering.unit == IMPOSED:
            return False
        metres, trains = length, units
        for other in range(neighbours):
            entry = state.stays[state.neighbours[other]]
            present = (entry.enter <= moment) & (moment < entry.exit)
            metres, trains = metres + present * entry.length, trains + present
        if metres > place.length or trains > place.capacity:
            return False
    return length <= place.length and units <= place.capacity


@compiled
def _clash(state: State, unit: int, step: int, other: int, other_step: int) -> bool:
    """Whether two stays use one side in the same second without being coupled, or must pass each other."""
    one, two = state.steps[unit, step], state.steps[other, other_step]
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
    """What, if anything, keeps `units` such units from this stay, which is not on the books yet."""
    stay = state.steps[unit, step]
    if stay.enter < 0 or max(stay.enter, stay.exit) > state.rules.horizon:
        return NO_ROOM
    is_yard = state.places[stay.place].yard != NONE
    if is_yard and not (state.search.trusts_yards or _yard_has_room(state, stay, units)):
        return NO_ROOM
    neighbours = _find_neighbours(state, stay)
    length = units * state.categories[state.itineraries[unit].category].length
    if not is_yard and not _track_has_room(state, stay, neighbours, length, units):
        return NO_ROOM
    for index in range(neighbours):
        entry = state.stays[state.neighbours[index]]
        if entry.unit != IMPOSED and _clash(state, unit, step, entry.unit, entry.step):
            return OUT_OF_ORDER
    return FITS
