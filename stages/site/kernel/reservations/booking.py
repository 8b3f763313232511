"""Putting a unit's itinerary on the books and taking it off: the only ways in which a plan changes."""

from stages.compiled import compiled
from stages.site.kernel.reservations.convoys import convoy_is_sound, find_riders, operations_fit, recouple
from stages.site.kernel.reservations.jobs import drivers_of, employ, is_free, team_of
from stages.site.kernel.reservations.ledger import is_sound, own_cost
from stages.site.kernel.reservations.occupancy import FITS, obstacle, occupy, vacate
from stages.site.kernel.reservations.past import is_unchanged, keeps_its_past
from stages.site.kernel.reservations.regularity import count_departure
from stages.site.kernel.reservations.shadow_prices import disturbance_price, shunts_of, work_price
from stages.site.kernel.reservations.traffic import find_crossed, has_space, lay, lift
from stages.site.kernel.tables.records import NONE, Step
from stages.site.kernel.tables.state import State


@compiled
def copy_itinerary(state: State, source: int, target: int) -> None:
    state.itineraries[target] = state.itineraries[source]
    for step in range(state.itineraries[source].steps):
        state.steps[target, step] = state.steps[source, step]


@compiled
def copy_gates(source: Step, target: Step) -> None:
    target.gated = source.gated
    for index in range(len(source.gates)):
        target.gates[index] = source.gates[index]


@compiled
def _has_a_path(state: State, unit: int, step: int) -> bool:
    leg = state.steps[unit, step]
    if not is_free(state, drivers_of(state, leg), leg.start, leg.enter):
        return False
    return not leg.gated or (not find_crossed(state, leg, unit, step) and has_space(state, leg))


@compiled
def _board(state: State, unit: int, step: int, checked: bool) -> bool:
    """Book one step. A unit that joins a convoy takes its gates."""
    here = state.steps[unit, step]
    if here.place != NONE:
        if checked and obstacle(state, unit, step, 1) != FITS:
            return False
        occupy(state, unit, step)
    here.leg_cost, here.cuts, here.ready = 0.0, 0, here.enter
    here.joins, here.due = 0, here.exit
    if here.corridor == NONE:
        return True
    riders = find_riders(state, here)
    if riders > 1:
        mate = state.riders[1 if state.riders[0].unit == unit else 0]
        copy_gates(state.steps[mate.unit, mate.step], here)
    elif checked and not _has_a_path(state, unit, step):
        if here.place != NONE:
            vacate(state, unit, step)
        return False
    else:
        employ(state, drivers_of(state, here), here.start, here.enter, 1)
        if here.gated:
            lay(state, here, unit, step)
    recouple(state, riders)
    return True


@compiled
def _alight(state: State, unit: int, step: int) -> None:
    """Take one step off the books. A convoy's moves pass to another rider."""
    here = state.steps[unit, step]
    if here.corridor != NONE:
        others = 0
        for rank in range(find_riders(state, here)):
            if state.riders[rank].unit != unit:
                state.riders[others] = state.riders[rank]
                others += 1
        if here.leads:
            lift(state, here, unit, step)
            if others:
                leader = state.riders[0]
                lay(state, state.steps[leader.unit, leader.step], leader.unit, leader.step)
        if others:
            recouple(state, others)
        else:
            employ(state, drivers_of(state, here), here.start, here.enter, -1)
        state.search.cost -= here.leg_cost
    if here.place != NONE:
        vacate(state, unit, step)


@compiled
def _account(state: State, unit: int, sign: int) -> None:
    itinerary, search = state.itineraries[unit], state.search
    itinerary.placed = sign > 0
    search.cost += sign * itinerary.cost
    search.shunts += sign * shunts_of(state, unit)
    search.bias += sign * (disturbance_price(state, unit) - state.urgency[unit])
    if search.change_price and not is_unchanged(state, unit):
        search.bias += sign * search.change_price
    if itinerary.departure != NONE:
        search.bias -= sign * state.urgency[itinerary.departure]
        count_departure(state, itinerary.departure, state.steps[unit, itinerary.steps - 1].origin, sign)
        state.partner[unit] = itinerary.departure if sign > 0 else NONE
        state.partner[itinerary.departure] = unit if sign > 0 else NONE
    for job in range(itinerary.jobs):
        employ(state, team_of(state, itinerary, job), itinerary.job_start[job], itinerary.job_end[job], sign)
    for step in range(itinerary.steps):
        day = state.steps[unit, step].work_day
        if day != NONE:
            search.bias += sign * work_price(state, day, max(sign, 0))
            state.work_done[day] += sign


@compiled
def unbook(state: State, unit: int) -> None:
    for step in range(state.itineraries[unit].steps - 1, -1, -1):
        _alight(state, unit, step)
    _account(state, unit, -1)


@compiled
def book(state: State, unit: int, checked: bool) -> bool:
    """Book the itinerary in the unit's row. If `checked`, refuse one that breaks a rule, changing nothing."""
    itinerary = state.itineraries[unit]
    if checked:
        if not is_sound(state, unit):
            return False
        itinerary.cost = own_cost(state, unit)
    for step in range(itinerary.steps):
        state.steps[unit, step].leads = False
    for step in range(itinerary.steps):
        if not _board(state, unit, step, checked):
            for boarded in range(step - 1, -1, -1):
                _alight(state, unit, boarded)
            return False
    _account(state, unit, 1)
    if checked and not keeps_its_past(state, unit):
        unbook(state, unit)
        return False
    for step in range(itinerary.steps if checked else 0):
        here = state.steps[unit, step]
        if not (operations_fit(state, unit, here) if here.corridor == NONE else convoy_is_sound(state, here)):
            unbook(state, unit)
            return False
    return True
