"""Gives units back the itineraries that they had in the plan of reference."""

from stages.compiled import compiled, entry_point
from stages.site.kernel.reservations.booking import copy_itinerary
from stages.site.kernel.reservations.journal import (
    admit,
    begin,
    cancel,
    commit,
    is_out_of_bounds,
    touch,
    undo,
)
from stages.site.kernel.reservations.links import inherit
from stages.site.kernel.reservations.past import is_unchanged, reference
from stages.site.kernel.reservations.settle import settle
from stages.site.kernel.tables.state import State

ROUNDING = 1e-6


@compiled
def restore(state: State, unit: int, row: int) -> bool:
    """Admit a unit that is not in the plan with the itinerary in another row, if that is one and it fits."""
    touch(state, unit)
    if not state.itineraries[row].placed:
        return False
    copy_itinerary(state, row, unit)
    state.itineraries[unit].placed = False
    inherit(state, unit)
    return admit(state, unit)


@compiled
def _put_back(state: State, unit: int) -> bool:
    cost = state.search.cost
    cancel(state, unit)
    if restore(state, unit, reference(state, unit)):
        settle(state)
        if state.search.cost <= cost + ROUNDING and not is_out_of_bounds(state):
            commit(state)
            return True
    undo(state)
    return False


@entry_point
def put_back_all(state: State) -> None:
    """Take back every change that gains nothing. One unit that goes back may make room for another."""
    begin(state)
    has_changed = True
    while has_changed:
        has_changed = False
        for unit in range(state.rules.units):
            if state.itineraries[unit].placed and not is_unchanged(state, unit):
                has_changed |= _put_back(state, unit) and is_unchanged(state, unit)
