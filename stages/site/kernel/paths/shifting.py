"""Shifts a shunting leg that has lost its gates to a time at which some are free."""

from stages.compiled import compiled
from stages.site.kernel.paths.gating import set_gates
from stages.site.kernel.paths.probe import choose_gates, end_port, probe
from stages.site.kernel.reservations.booking import book, unbook
from stages.site.kernel.reservations.convoys import find_riders
from stages.site.kernel.reservations.ledger import dwell_limits, least_stay, own_cost
from stages.site.kernel.reservations.traffic import gates_to
from stages.site.kernel.tables.records import NONE, UNLIMITED
from stages.site.kernel.tables.state import State

LONGEST_SHIFT = 1800
"""Of a leg that has no ideal time."""


@compiled
def _rebook(state: State, riders: int, shift: int, checked: bool) -> int:
    """Move the leg of the units in `state.convoy` and book them. Returns how many the rules allowed."""
    for rank in range(riders):
        rider = state.convoy[rank]
        leg = state.steps[rider.unit, rider.step]
        leg.start += shift
        leg.enter += shift
        state.steps[rider.unit, rider.step - 1].exit += shift
        state.itineraries[rider.unit].cost = own_cost(state, rider.unit)
    for rank in range(riders):
        if not book(state, state.convoy[rank].unit, checked):
            return rank
    return riders


@compiled
def _shift_leg(state: State, unit: int, step: int, shift: int) -> bool:
    """Start a dropped shunting leg `shift` seconds later, if the stays at its ends allow."""
    riders = find_riders(state, state.steps[unit, step])
    for rank in range(riders):
        state.convoy[rank] = state.riders[rank]
    for rank in range(riders):
        unbook(state, state.convoy[rank].unit)
    booked = _rebook(state, riders, shift, True)
    if booked < riders:
        for rank in range(booked):
            unbook(state, state.convoy[rank].unit)
        _rebook(state, riders, -shift, False)
    return booked == riders


@compiled
def _leeway(state: State, unit: int, step: int) -> tuple[int, int, int]:
    """By how much a stay could shrink and grow, and how far it is below its ideal length."""
    stay = state.steps[unit, step]
    length = stay.exit - stay.enter
    ideal, most = dwell_limits(state, unit, step, state.places[stay.place].area)
    return (
        length - least_stay(state, unit, stay),
        most - length,
        UNLIMITED if ideal == NONE else ideal - length,
    )


@compiled
def _shifts(state: State, unit: int, step: int) -> tuple[int, int, int]:
    """The least, the ideal and the greatest shift of a leg."""
    shrink_before, grow_before, short_before = _leeway(state, unit, step - 1)
    shrink_after, grow_after, short_after = _leeway(state, unit, step)
    ideal, reach = 0, LONGEST_SHIFT
    if min(short_before, short_after) != UNLIMITED:
        ideal = short_before if short_before != UNLIMITED else -short_after
        seconds = state.tuning.shift_limit * state.rules.scale / max(state.rules.dwell_cost, 1e-9)
        reach = abs(ideal) + int(min(seconds, LONGEST_SHIFT))
    least = max(-shrink_before, -grow_after, ideal - reach)
    return least, ideal, min(shrink_after, grow_before, ideal + reach)


@compiled
def shift_to_free_gates(state: State, unit: int, step: int) -> bool:
    """Give a dropped shunting leg free gates, at a start as near as may be to its ideal."""
    leg, search = state.steps[unit, step], state.search
    if leg.origin == NONE or leg.place == NONE:
        return False
    first, ideal, last = _shifts(state, unit, step)
    corridor = state.corridors[leg.corridor]
    starts = gates_to(state, end_port(state, corridor, False), leg.origin)
    ends = gates_to(state, end_port(state, corridor, True), leg.place)
    later = earlier = min(max(ideal, first), last)
    for _ in range(state.tuning.probes):
        if later > last and earlier < first:
            break
        shift = later if later <= last and (earlier < first or later - ideal <= ideal - earlier) else earlier
        if probe(state, corridor, leg.start + shift, starts, True) & ends:
            if shift == 0 or _shift_leg(state, unit, step, shift):
                return choose_gates(state, leg) and set_gates(state, unit, step)
            # The stays are in the way, and will be further on too.
            search.later, search.earlier = (UNLIMITED, shift) if shift > 0 else (-shift, UNLIMITED)
        if shift == later:
            later += search.later
        if shift == earlier:
            earlier -= search.earlier
    return False
