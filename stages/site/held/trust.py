"""Books a plan that the checker has judged, taking its word for the trains that break no rule."""

from stages.compiled import Array, Tables, compiled, entry_point
from stages.site.kernel.reservations.booking import book, copy_itinerary, unbook
from stages.site.kernel.reservations.convoys import find_riders
from stages.site.kernel.reservations.journal import begin, commit, mark_stale
from stages.site.kernel.reservations.ledger import own_cost, works_of
from stages.site.kernel.reservations.links import inherit
from stages.site.kernel.reservations.past import is_unchanged, reference
from stages.site.kernel.reservations.restoring import restore
from stages.site.kernel.reservations.settle import settle
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


class Units(Tables):
    members: Array[int]


class Marks(Tables):
    by_unit: Array[bool]


@compiled
def _identify(state: State) -> None:
    """Follow the links of the whole plan of reference, whichever of its units will be booked."""
    for unit in range(state.rules.units):
        copy_itinerary(state, reference(state, unit), unit)
        inherit(state, unit)
        itinerary, old = state.itineraries[unit], state.itineraries[reference(state, unit)]
        itinerary.placed, old.category = False, itinerary.category
        if itinerary.steps and itinerary.departure != NONE:
            state.partner[itinerary.departure] = unit
        if old.placed:
            itinerary.cost = old.cost = own_cost(state, unit)
    for call in range(len(state.calls)):
        state.partner[call] = NONE


@entry_point
def book_on_trust(state: State, units: Units) -> None:
    _identify(state)
    for unit in units.members:
        book(state, unit, False)


@entry_point
def pick_out_odd(state: State, units: Units) -> None:
    """Leave listed only those of these booked units that the kernel's own, narrower rules would refuse."""
    for index in range(len(units.members)):
        unit = units.members[index]
        unbook(state, unit)
        if book(state, unit, True):
            units.members[index] = NONE
        else:
            book(state, unit, False)


@entry_point
def readmit(state: State, units: Units) -> None:
    """Put back those of these units that fit, and cancel whatever cannot do without the others."""
    begin(state)
    for unit in units.members:
        if state.itineraries[unit].placed:
            unbook(state, unit)
    for unit in units.members:
        restore(state, unit, reference(state, unit))
    for departure in range(state.rules.units, len(state.calls)):
        mark_stale(state, departure)
    settle(state)
    commit(state)


@compiled
def _differs(state: State, unit: int) -> bool:
    new, old = state.itineraries[unit], state.itineraries[reference(state, unit)]
    if not new.placed:
        return old.steps > 0
    return not is_unchanged(state, unit) or (new.category != old.category and works_of(state, unit) != 0)


@entry_point
def mark_changed(state: State, marks: Marks) -> None:
    """Mark the units that differ from their reference, and those that ride with a marked one."""
    for unit in range(state.rules.units):
        marks.by_unit[unit] |= _differs(state, unit)
        itinerary = state.itineraries[unit]
        for step in range(itinerary.steps if marks.by_unit[unit] and itinerary.placed else 0):
            for rank in range(find_riders(state, state.steps[unit, step])):
                marks.by_unit[state.riders[rank].unit] = True


ENTRY_POINTS = (book_on_trust, pick_out_odd, readmit, mark_changed)
