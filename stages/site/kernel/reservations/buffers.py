"""The price of the delay that legs pass on to each other, through the buffers between them."""

from stages.compiled import compiled
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import STAY_SHIFT, State


@compiled
def call_of_leg(state: State, unit: int, step: int) -> int:
    """A shunt has the row that follows the calls."""
    leg = state.steps[unit, step]
    if leg.place == NONE:
        return state.itineraries[unit].departure
    return unit if leg.origin == NONE else len(state.calls)


@compiled
def buffer_price(state: State, call: int, other: int, gap: int, needed: int) -> float:
    """Of the legs of two calls, if the other comes `gap` seconds later."""
    buffer = max(abs(gap) - needed, 0)
    if buffer >= len(state.buffer_price):
        return 0.0
    ours, theirs = state.stakes[call], state.stakes[other]
    if 0 < ours.through_train == theirs.through_train:
        return 0.0
    weight = max((gap >= 0) * ours.lateness * theirs.harm, (gap <= 0) * theirs.lateness * ours.harm)
    return weight * state.buffer_price[buffer]


@compiled
def expose(state: State, unit: int, step: int, price: float) -> None:
    """Note another leg in `state.exposures`. One that is met in several places counts where it costs most."""
    search = state.search
    for index in range(search.exposed):
        known = state.exposures[index]
        if known.unit == unit and known.step == step:
            known.price = max(known.price, price)
            return
    new = state.exposures[search.exposed]
    new.unit, new.step, new.price = unit, step, price
    search.exposed += 1


@compiled
def _expose_at_end(state: State, call: int, unit: int, step: int, gap: int) -> None:
    if state.steps[unit, step].leads and abs(gap) < len(state.buffer_price):
        expose(state, unit, step, buffer_price(state, call, call_of_leg(state, unit, step), gap, 0))


@compiled
def expose_on_track(state: State, call: int, place: int, side: int, time: int) -> None:
    """Note the legs that use the other side of a track at about the time when one uses this side."""
    if place == NONE or state.places[place].yard != NONE:
        return
    reach = len(state.buffer_price)
    first, last = max(time - reach, 0), min(time + reach, state.rules.horizon)
    for bucket in range(first >> STAY_SHIFT, (last >> STAY_SHIFT) + 1):
        index = state.first_stay[place, bucket]
        while index != NONE:
            entry = state.stays[index]
            index = entry.next
            if entry.unit >= 0 and entry.enter < time + reach and entry.exit > time - reach:
                stay = state.steps[entry.unit, entry.step]
                if stay.side_in == 1 - side:
                    _expose_at_end(state, call, entry.unit, entry.step, entry.enter - time)
                if stay.side_out == 1 - side:
                    _expose_at_end(state, call, entry.unit, entry.step + 1, entry.exit - time)
