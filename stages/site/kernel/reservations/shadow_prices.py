"""Prices that steer the search without being part of the cost."""

from stages.compiled import compiled
from stages.site.kernel.reservations.convoys import work_time
from stages.site.kernel.reservations.ledger import dwell_limits, retime_cost, seconds_moved
from stages.site.kernel.tables.records import FACILITY, NONE, PLATFORM
from stages.site.kernel.tables.state import State

HOUR = 3600


@compiled
def work_price(state: State, day: int, more: int) -> float:
    """The shadow price of the day's last operation if there were `more`. It rises as the quota runs out."""
    left = state.rules.max_maintenance - state.work_done[day] - more
    return state.work_price[day] * max(1 - left / state.tuning.work_slots, 0.0)


@compiled
def shunts_of(state: State, row: int) -> int:
    itinerary = state.itineraries[row]
    return itinerary.steps - 1 - (itinerary.departure != NONE)


@compiled
def idle_in_stay(state: State, unit: int, step: int) -> int:
    """The seconds for which a stay takes up a workshop or a platform needlessly."""
    stay = state.steps[unit, step]
    area = state.places[stay.place].area
    if state.areas[area].kind == FACILITY:
        return stay.exit - stay.enter - work_time(state, unit, stay)
    if state.areas[area].kind == PLATFORM:
        return max(stay.exit - stay.enter - max(dwell_limits(state, unit, step, area)[0], 0), 0)
    return 0


@compiled
def idle_time(state: State, unit: int) -> int:
    """Of a unit that is shunted anyway. One that stays where it is causes less trouble than a shunt."""
    idle, shunts = 0, shunts_of(state, unit)
    for step in range(shunts + 1 if shunts else 0):
        idle += idle_in_stay(state, unit, step)
    return idle


@compiled
def disturbance_price(state: State, unit: int) -> float:
    """The price on what a planner would rather not see: moved calls, shunts, and trains that stand idle.

    A shunted unit also pays for its hours on site. So the search hands it ever earlier departures, and
    shifts a chain of turn-rounds along by one, until the unit can wait at the platform.
    """
    rules, tuning, itinerary = state.rules, state.tuning, state.itineraries[unit]
    moved = seconds_moved(state, unit, unit) + seconds_moved(state, unit, itinerary.departure)
    price, shunts = 0.0, shunts_of(state, unit)
    if moved:
        price = tuning.move_price * max(rules.scale - retime_cost(state, unit), 0.0)
    if shunts:
        on_site = state.steps[unit, shunts].exit - state.steps[unit, 0].enter
        seconds = tuning.parked_price * on_site + tuning.idle_price * idle_time(state, unit)
        leg_price = tuning.leg_price * rules.scale
        price += leg_price * shunts + (leg_price + rules.shunt_cost) * seconds / HOUR
    return price
