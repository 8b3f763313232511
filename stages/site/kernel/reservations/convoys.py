"""Who rides a leg together, and the disjunctions and junctions that follow.

These are not decisions. A convoy is cut as soon as it enters a place, wherever neighbours differ in their
maintenance or their next leg; and a convoy is assembled just before it leaves. Cuts go from one end, and
junctions are their mirror image. Taking a unit away never makes either take longer, so it is always safe.
"""

from shunter.clock import DAY
from stages.compiled import compiled
from stages.site.kernel.reservations.jobs import jobs_fit
from stages.site.kernel.reservations.ledger import planned_time
from stages.site.kernel.reservations.occupancy import nearer_a, same_leg
from stages.site.kernel.reservations.pairing import are_mates
from stages.site.kernel.tables.records import NONE, UNLIMITED, Leg, Step
from stages.site.kernel.tables.state import STAY_SHIFT, State


@compiled
def find_riders(state: State, leg: Step) -> int:
    """List in `state.riders` the units on the books that ride this leg, from side A; return their number."""
    departs = leg.place == NONE
    place, time = (leg.origin, leg.start) if departs else (leg.place, leg.enter)
    index, count = state.first_stay[place, time >> STAY_SHIFT], 0
    while index != NONE:
        entry = state.stays[index]
        index = entry.next
        if (entry.exit if departs else entry.enter) != time or entry.unit < 0:
            continue
        step = entry.step + departs
        if step < state.itineraries[entry.unit].steps and same_leg(leg, state.steps[entry.unit, step]):
            rank = count
            while rank > 0:
                ahead = state.riders[rank - 1]
                if nearer_a(state, ahead.unit, ahead.step - departs, entry.unit, entry.step):
                    break
                state.riders[rank] = ahead
                rank -= 1
            state.riders[rank].unit, state.riders[rank].step = entry.unit, step
            count += 1
    return count


@compiled
def work_time(state: State, unit: int, stay: Step) -> int:
    if stay.work_day == NONE:
        return 0
    work = state.areas[state.places[stay.place].area].work
    return state.categories[state.itineraries[unit].category].work_time[work]


@compiled
def _stay_coupled(state: State, one: Leg, two: Leg, offset: int) -> bool:
    """Whether two riders stay coupled all through the stay after the leg (0) or before it (-1)."""
    first, second = state.steps[one.unit, one.step + offset], state.steps[two.unit, two.step + offset]
    if first.work_day != second.work_day or work_time(state, one.unit, first) != work_time(
        state, two.unit, second
    ):
        return False
    if first.work_day != NONE and first.work_from != second.work_from:
        return False
    if offset < 0:
        return same_leg(first, second)
    if first.side_out == NONE or second.side_out == NONE:
        return first.side_out == second.side_out
    return same_leg(state.steps[one.unit, one.step + 1], state.steps[two.unit, two.step + 1])


@compiled
def _shunt_cost(state: State, leg: Step) -> float:
    if leg.origin == NONE or leg.place == NONE:
        return 0.0
    origin, place = state.places[leg.origin], state.places[leg.place]
    is_empty_run = origin.is_depot or place.is_depot
    return origin.empty_run_cost + place.empty_run_cost if is_empty_run else state.rules.shunt_cost


@compiled
def recouple(state: State, riders: int) -> None:
    """Work out the operations at both ends of the leg that `state.riders` ride, and charge for it all."""
    rules, cuts, joins = state.rules, 0, 0
    leg = state.steps[state.riders[0].unit, state.riders[0].step]
    joined_by = leg.start
    for rank in range(riders):
        rider = state.riders[rank]
        if leg.place != NONE:
            cuts += rank > 0 and not _stay_coupled(state, state.riders[rank - 1], rider, 0)
            state.steps[rider.unit, rider.step].part = cuts
        if leg.origin != NONE:
            joins += rank > 0 and not _stay_coupled(state, state.riders[rank - 1], rider, -1)
            state.steps[rider.unit, rider.step - 1].piece = joins
        departure = state.itineraries[rider.unit].departure
        if departure != NONE and state.calls[departure].mates > 1:
            joined_by = min(joined_by, planned_time(state, rider.unit, departure) - rules.min_assembly_time)
    for rank in range(riders):
        rider = state.riders[rank]
        step = state.steps[rider.unit, rider.step]
        step.rank, step.cuts = rank, cuts
        step.ready = min(step.enter + cuts * rules.disjunction_time, UNLIMITED)
        cost = min(step.part + 1, cuts) * rules.disjunction_cost + (rank == 0) * _shunt_cost(state, leg)
        if leg.origin != NONE:
            before = state.steps[rider.unit, rider.step - 1]
            before.joins = joins
            before.due = max(joined_by - joins * rules.junction_time, -UNLIMITED) if joins else leg.start
            cost += min(before.piece + 1, joins) * rules.junction_cost
        state.search.cost += cost - step.leg_cost
        step.leg_cost = cost


@compiled
def work_start(stay: Step) -> int:
    return max(stay.ready, stay.work_from)


@compiled
def operations_fit(state: State, unit: int, stay: Step) -> bool:
    """Whether the stay is long enough to be cut, maintained on its day, and joined."""
    if state.frozen[unit] and stay.exit < state.free_from[unit]:
        return True  # It is over, however it was done.
    if stay.cuts and stay.joins and state.places[stay.place].yard != NONE:
        return False  # The part left behind might stand between the pieces.
    if not jobs_fit(
        state.itineraries[unit], stay, work_start(stay), work_time(state, unit, stay), state.free_from[unit]
    ):
        return False
    if stay.work_day == NONE:
        return stay.ready <= stay.due
    if state.rules.strict and stay.cuts and stay.joins:
        return False
    start = work_start(stay)
    return start < (stay.work_day + 1) * DAY and start + work_time(state, unit, stay) <= stay.due


@compiled
def unit_of(state: State, call: int) -> int:
    """The unit in the plan that covers a call."""
    if call >= state.rules.units:
        return state.partner[call]
    return call if state.itineraries[call].placed else NONE


@compiled
def covered_mates(state: State, call: int) -> int:
    """How many members of the call's joint call are covered, itself included."""
    count = 0
    for _ in range(state.calls[call].mates):
        call = state.calls[call].next_mate
        count += unit_of(state, call) != NONE
    return count


@compiled
def _is_assembled_in_time(state: State, unit: int, departs: int) -> bool:
    """Under the strict rules, a convoy that came in coupled counts as assembled on arrival."""
    return (
        not state.rules.strict or departs - planned_time(state, unit, unit) >= state.rules.min_assembly_time
    )


@compiled
def convoy_is_sound(state: State, leg: Step) -> bool:
    """Whether the leg's riders may be coupled, have time for it, and make up their joint call."""
    riders, call, group = find_riders(state, leg), NONE, NONE
    for rank in range(riders):
        unit, step = state.riders[rank].unit, state.riders[rank].step
        itinerary = state.itineraries[unit]
        if rank > 0 and group != state.categories[itinerary.category].coupling_group:
            return False
        group = state.categories[itinerary.category].coupling_group
        if leg.place != NONE and not operations_fit(state, unit, state.steps[unit, step]):
            return False
        if leg.origin != NONE and not operations_fit(state, unit, state.steps[unit, step - 1]):
            return False
        if leg.place == NONE and riders > 1 and not _is_assembled_in_time(state, unit, leg.start):
            return False
        if leg.origin == NONE or leg.place == NONE:
            ahead, call = call, unit if leg.origin == NONE else itinerary.departure
            if rank > 0 and not (
                are_mates(state, call, ahead) and state.calls[ahead].position < state.calls[call].position
            ):
                return False
    return call == NONE or covered_mates(state, call) == riders
