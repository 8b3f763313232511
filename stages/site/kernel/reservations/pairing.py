"""Which unit may take which departure, as far as pins and groups say."""

from stages.compiled import compiled
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


@compiled
def are_mates(state: State, call: int, other: int) -> bool:
    for _ in range(state.calls[call].mates):
        call = state.calls[call].next_mate
        if call == other:
            return True
    return False


@compiled
def _open_places(state: State, unit: int, departure: int) -> tuple[int, int]:
    """How many places for the unit in a train are pinned to nobody, and how many hold unpinned units."""
    places = taken = 0
    for _ in range(state.calls[departure].mates):
        departure = state.calls[departure].next_mate
        if state.accepts[departure, state.calls[unit].category]:
            places += state.calls[departure].pin == NONE
            taken += state.partner[departure] != NONE and state.calls[state.partner[departure]].pin == NONE
    return places, taken


@compiled
def _keeps_pins(state: State, unit: int, departure: int) -> bool:
    arrival, leaving = state.calls[unit], state.calls[departure]
    if arrival.pin == departure or (leaving.pin != NONE and not leaving.is_loose):
        return arrival.pin == departure
    if arrival.pin != NONE:
        return arrival.is_loose and are_mates(state, departure, arrival.pin)
    return leaving.pin == NONE or _open_places(state, unit, departure)[0] > 0


@compiled
def may_pair(state: State, unit: int, departure: int) -> bool:
    """Whether the pins and the groups allow it. `departure` may be `NONE`."""
    arrival = state.calls[unit]
    if departure == NONE or arrival.through:
        return arrival.pin == departure or arrival.is_loose
    leaving = state.calls[departure]
    if arrival.turn_round and leaving.latest - arrival.earliest < arrival.turn_round:
        return False
    return state.may_form[arrival.group, leaving.group] and _keeps_pins(state, unit, departure)


@compiled
def leaves_room_for_pins(state: State, unit: int, departure: int) -> bool:
    """Whether the units that are loosely pinned to a train still have places in it."""
    if state.calls[departure].mates == 1 or state.calls[unit].pin != NONE or not state.rules.has_loose_pins:
        return True
    places, taken = _open_places(state, unit, departure)
    return taken < places
