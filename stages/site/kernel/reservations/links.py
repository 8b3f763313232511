"""An arrival whose linked departure is covered is the unit that left on it."""

from stages.compiled import compiled
from stages.site.kernel.reservations.ledger import range_on_leaving, works_of
from stages.site.kernel.tables.records import DISTANCE, NONE, TIME
from stages.site.kernel.tables.state import State


@compiled
def identity(state: State, unit: int) -> tuple[int, int, int]:
    """The category, distance left and time left with which a unit comes in, as the plan now stands."""
    call = state.calls[unit]
    source = NONE if call.link == NONE else state.partner[call.link]
    if source == NONE:
        return call.category, call.ranges[DISTANCE], call.ranges[TIME]
    works, trip = works_of(state, source), state.calls[call.link].ranges
    return (
        state.itineraries[source].category,
        range_on_leaving(state, source, works, DISTANCE) - trip[DISTANCE],
        range_on_leaving(state, source, works, TIME) - trip[TIME],
    )


@compiled
def inherit(state: State, unit: int) -> None:
    itinerary = state.itineraries[unit]
    itinerary.category, itinerary.ranges[DISTANCE], itinerary.ranges[TIME] = identity(state, unit)


@compiled
def is_outdated(state: State, unit: int) -> bool:
    itinerary = state.itineraries[unit]
    category, distance, time = identity(state, unit)
    return (
        category != itinerary.category
        or distance != itinerary.ranges[DISTANCE]
        or time != itinerary.ranges[TIME]
    )


@compiled
def needs(state: State, unit: int, departure: int) -> int:
    """A bit for each type of maintenance without which the unit cannot take the departure."""
    _, distance, time = identity(state, unit)
    required = state.calls[departure].ranges
    return (distance < required[DISTANCE]) << DISTANCE | (time < required[TIME]) << TIME


@compiled
def _likely_need(state: State, unit: int, kind: int) -> int:
    """The range required by an open departure that the unit could take soon after it comes in."""
    call = state.calls[unit]
    for departure in range(call.opposite, min(call.opposite + 32, len(state.calls))):
        if (
            state.partner[departure] == NONE
            and state.accepts[departure, call.category]
            and not state.ruled_out[departure]
        ):
            return state.calls[departure].ranges[kind]
    return 0


@compiled
def range_ahead(state: State, departure: int, kind: int) -> int:
    """The range that whoever takes this departure needs to get as far as its next planned maintenance."""
    total = 0
    while departure != NONE:
        total += state.calls[departure].ranges[kind]
        unit = state.calls[departure].link
        if unit == NONE or (state.partner[unit] != NONE and works_of(state, unit) >> kind & 1):
            break
        departure = state.partner[unit]
        if departure == NONE:
            total += _likely_need(state, unit, kind)
    return total


@compiled
def next_to_be_maintained(state: State, departure: int, kind: int) -> int:
    """The first arrival down the links from this departure that has this type of maintenance planned."""
    while departure != NONE:
        unit = state.calls[departure].link
        if unit == NONE or (state.partner[unit] != NONE and works_of(state, unit) >> kind & 1):
            return unit
        departure = state.partner[unit]
    return NONE


@compiled
def has_needless_work(state: State, unit: int) -> bool:
    """Whether a unit in the plan would get as far as its next maintenance without one that it has now."""
    works, departure = works_of(state, unit), state.partner[unit]
    for kind in range(2 if works and departure != NONE else 0):
        if works >> kind & 1 and state.itineraries[unit].ranges[kind] >= range_ahead(state, departure, kind):
            return True
    return False
