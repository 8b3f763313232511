"""What one itinerary costs, and whether it keeps the rules that concern it alone."""

from stages.compiled import compiled
from stages.site.kernel.reservations.buffers import buffer_price, call_of_leg
from stages.site.kernel.reservations.jobs import jobs_are_sound, price_of_tasks, tasks_done, tasks_due
from stages.site.kernel.reservations.pairing import leaves_room_for_pins, may_pair
from stages.site.kernel.reservations.traffic import can_be_driven
from stages.site.kernel.tables.records import NONE, PLATFORM, UNLIMITED, Step
from stages.site.kernel.tables.state import State


@compiled
def work_of(state: State, stay: Step) -> int:
    """The type of maintenance done during the stay."""
    return NONE if stay.work_day == NONE else state.areas[state.places[stay.place].area].work


@compiled
def works_of(state: State, row: int) -> int:
    """A bit for each type of maintenance in an itinerary."""
    works = 0
    for step in range(state.itineraries[row].steps):
        if state.steps[row, step].work_day != NONE:
            works |= 1 << work_of(state, state.steps[row, step])
    return works


@compiled
def range_on_leaving(state: State, unit: int, works: int, kind: int) -> int:
    itinerary = state.itineraries[unit]
    return state.categories[itinerary.category].full[kind] if works >> kind & 1 else itinerary.ranges[kind]


@compiled
def calls_served(state: State, unit: int, step: int) -> tuple[int, int]:
    """The arrival and the departure that a stay serves."""
    itinerary = state.itineraries[unit]
    arrival = unit if step == 0 and state.calls[unit].corridors else NONE
    return arrival, itinerary.departure if step == itinerary.steps - 2 else NONE


@compiled
def dwell_limits(state: State, unit: int, step: int, area: int) -> tuple[int, int]:
    """The ideal length of a stay, if it has one, and its greatest."""
    longest = UNLIMITED if step == 0 and not state.calls[unit].corridors else state.areas[area].max_stay
    if longest < UNLIMITED and step == state.itineraries[unit].steps - 1:
        longest = NONE  # It would be left there.
    if state.areas[area].kind != PLATFORM:
        return NONE, longest
    ideal, most = NONE, state.rules.max_dwell_time
    for call in calls_served(state, unit, step):
        if call != NONE:
            most = state.calls[call].max_dwell if ideal == NONE else max(most, state.calls[call].max_dwell)
            ideal = max(ideal, 0) + state.calls[call].ideal_dwell
    return ideal, min(most, longest)


@compiled
def _standing_time(state: State, unit: int, stay: Step) -> int:
    reverses = stay.side_in == stay.side_out != NONE
    category = state.categories[state.itineraries[unit].category]
    return max(state.rules.min_resource_time, category.reversal_time if reverses else 0)


@compiled
def least_stay(state: State, unit: int, stay: Step) -> int:
    """Only a train that runs straight through may stand for no time at all."""
    runs_through = state.calls[unit].through and not stay.side_in == stay.side_out != NONE
    return max(_standing_time(state, unit, stay), 0 if runs_through else 1)


@compiled
def planned_time(state: State, unit: int, call: int) -> int:
    """When the itinerary in a unit's row serves one of its two calls."""
    if call == unit:
        return state.steps[unit, 0].enter
    return state.steps[unit, state.itineraries[unit].steps - 1].start


@compiled
def seconds_moved(state: State, unit: int, call: int) -> int:
    return 0 if call == NONE else abs(planned_time(state, unit, call) - state.calls[call].time)


@compiled
def retime_cost(state: State, unit: int) -> float:
    departure = state.itineraries[unit].departure
    cost = state.calls[unit].retime_price * seconds_moved(state, unit, unit)
    return cost + state.calls[max(departure, 0)].retime_price * seconds_moved(state, unit, departure)


@compiled
def reuses_met(state: State, unit: int, departure: int) -> int:
    call, met = state.calls[departure], 0
    for index in range(call.first_reuse, call.first_reuse + call.reuses):
        met += state.reuses[index] == unit
    return met


@compiled
def _delay_in_stays(state: State, unit: int) -> float:
    """The price of the delay that each leg of a unit passes on to its next."""
    price, call = 0.0, state.calls[unit]
    for step in range(call.start_place != NONE, 0 if call.through else state.itineraries[unit].steps - 1):
        stay = state.steps[unit, step]
        came, goes = call_of_leg(state, unit, step), call_of_leg(state, unit, step + 1)
        least = _standing_time(state, unit, stay)
        if step == 0 and state.steps[unit, 1].place == NONE:
            least = max(least, call.turn_round)
        price += buffer_price(state, came, goes, stay.exit - stay.enter, least)
    return price


@compiled
def own_cost(state: State, unit: int) -> float:
    """What the itinerary adds to the cost of a plan without it, its legs aside."""
    rules, itinerary = state.rules, state.itineraries[unit]
    undone = tasks_due(state, unit, itinerary.departure) & ~tasks_done(itinerary)
    cost = (
        price_of_tasks(state, undone)
        - price_of_tasks(state, state.calls[unit].tasks)
        - state.calls[unit].price
    )
    if itinerary.departure != NONE:
        reused = reuses_met(state, unit, itinerary.departure)
        cost -= state.calls[itinerary.departure].price + rules.reuse_cost * reused
    cost += retime_cost(state, unit) + (_delay_in_stays(state, unit) if rules.delay_price else 0.0)
    for step in range(itinerary.steps - (itinerary.departure != NONE)):
        stay = state.steps[unit, step]
        area, work = state.places[stay.place].area, work_of(state, stay)
        ideal, _ = dwell_limits(state, unit, step, area)
        if ideal != NONE:
            cost += rules.dwell_cost * abs(stay.exit - stay.enter - ideal)
            for call in calls_served(state, unit, step):
                if (
                    call != NONE
                    and not state.prefers[call, area] >> (stay.place - state.areas[area].first_place) & 1
                ):
                    cost += rules.platform_cost
        if work != NONE:
            cost += rules.range_cost[work] * itinerary.ranges[work]
    return cost


@compiled
def _stay_is_sound(state: State, unit: int, step: int) -> bool:
    stay = state.steps[unit, step]
    area = state.places[stay.place].area
    _, most = dwell_limits(state, unit, step, area)
    admitted = state.admits[area, state.itineraries[unit].category] >> (
        stay.place - state.areas[area].first_place
    )
    in_horizon = stay.enter >= 0 and stay.exit <= state.rules.horizon
    return (
        bool(admitted & 1) and in_horizon and least_stay(state, unit, stay) <= stay.exit - stay.enter <= most
    )


@compiled
def _call_is_sound(state: State, unit: int, call: int, platform: int) -> bool:
    details, area = state.calls[call], state.places[platform].area
    if details.start_place != NONE:
        return True
    if not details.corridors or not details.earliest <= planned_time(state, unit, call) <= details.latest:
        return False
    return bool(state.may_use[call, area] >> (platform - state.areas[area].first_place) & 1)


@compiled
def _calls_are_sound(state: State, unit: int) -> bool:
    steps, departure = state.itineraries[unit].steps, state.itineraries[unit].departure
    if not may_pair(state, unit, departure) or (state.calls[unit].through and steps != 2):
        return False
    first, last = state.steps[unit, 0], state.steps[unit, steps - 1]
    if departure != NONE and last.start - first.enter < state.calls[unit].turn_round:
        return False
    return _call_is_sound(state, unit, unit, first.place) and (
        departure == NONE or _call_is_sound(state, unit, departure, last.origin)
    )


@compiled
def is_sound(state: State, unit: int) -> bool:
    itinerary, last_day = state.itineraries[unit], NONE
    if not _calls_are_sound(state, unit) or not jobs_are_sound(state, unit):
        return False
    for step in range(itinerary.steps):
        here = state.steps[unit, step]
        if here.corridor != NONE and not state.passable[here.corridor, itinerary.category]:
            return False
        if here.corridor != NONE and here.gated and not can_be_driven(state, here):
            return False
        if here.place != NONE and step + 1 >= state.frozen[unit] and not _stay_is_sound(state, unit, step):
            return False
        if here.work_day != NONE:
            if (
                state.work_done[here.work_day] + (here.work_day == last_day)
                >= state.work_quota[here.work_day]
            ):
                return False
            last_day = here.work_day
    if itinerary.departure == NONE:
        return True
    works, departure = works_of(state, unit), itinerary.departure
    for kind in range(2):
        if range_on_leaving(state, unit, works, kind) < state.calls[departure].ranges[kind]:
            return False
    is_open = state.partner[departure] == NONE and leaves_room_for_pins(state, unit, departure)
    return is_open and state.accepts[departure, itinerary.category]
