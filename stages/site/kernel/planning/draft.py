"""Sketches an itinerary in its unit's row: the corridors, and the places open to each stay.

A draft has a *head* and a *tail*. Each is copied from another itinerary, to ride along with a companion
or to keep what was good, or else is just the call's own leg with the platform left open. Between them go
the stops for maintenance and parking, joined by routes.
"""

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens, uniform
from stages.site.kernel.planning.calls import any_way, way_from_here
from stages.site.kernel.planning.extending import (
    append_copies,
    append_step,
    category_in_hand,
    go_to,
    is_fit_for_waiting,
    only_place,
    stop_somewhere,
)
from stages.site.kernel.planning.job_times import keep_jobs_begun
from stages.site.kernel.planning.task_stops import fit_copied_jobs, pin_tasks, time_for_tasks, visit_for_tasks
from stages.site.kernel.reservations.ledger import calls_served, dwell_limits, least_stay
from stages.site.kernel.reservations.regularity import commonest_platforms
from stages.site.kernel.tables.records import FACILITY, MAX_STEPS, NONE, PLATFORM, YARD, Stop
from stages.site.kernel.tables.state import State


@compiled
def _begin(state: State) -> bool:
    """Start the draft with its head."""
    request = state.request
    call, step = state.calls[request.unit], state.steps[request.unit, 0]
    state.itineraries[request.unit].steps = 0
    if request.head != NONE:
        append_copies(state, request.head, 0, request.head_steps)
        return True
    if call.start_place != NONE:
        append_step(state, NONE, state.places[call.start_place].area)
        step.start, step.place, state.stops[0].choices = (
            0,
            call.start_place,
            only_place(state, call.start_place),
        )
    else:
        corridor, time, platforms = any_way(state, request.unit)
        if corridor == NONE:
            return False
        append_step(state, corridor, state.corridors[corridor].destination)
        step.start, state.stops[0].choices = time - state.corridors[corridor].duration, platforms
    state.stops[0].timed = True
    return True


@compiled
def _offers(state: State, row: int, first: int, end: int, open_stay: int) -> int:
    """A bit for each type of maintenance for which these stays of an itinerary would do."""
    works = 0
    for index in range(first, end):
        stay = state.steps[row, index]
        work = NONE if stay.place == NONE else state.areas[state.places[stay.place].area].work
        if work != NONE and (index == open_stay or stay.work_day != NONE):
            works |= 1 << work
    return works


@compiled
def _missing_works(state: State) -> int:
    request, steps = state.request, state.itineraries[state.request.unit].steps
    missing = request.visits & ~_offers(state, request.unit, 0, steps, steps - 1)
    if request.tail != NONE:
        first = request.tail_step - 1
        missing &= ~_offers(state, request.tail, first, state.itineraries[request.tail].steps, first)
    return missing


@compiled
def _connect(state: State, area: int, choices: int) -> bool:
    """Lead the draft from its head to the area where its tail begins, if it has one."""
    request, itinerary = state.request, state.itineraries[state.request.unit]
    request.pivot = open_stay = itinerary.steps - 1
    missing = _missing_works(state)
    first = below(state.rng, 2)
    for work in (first, 1 - first):
        if missing >> work & 1 and not stop_somewhere(state, work):
            return False
    extra_stop = state.tuning.detour if request.is_intricate else state.tuning.extra_stop
    if request.is_intricate:
        if not visit_for_tasks(state, open_stay, area):
            return False
        request.pivot = itinerary.steps - 1
    can_wait = is_fit_for_waiting(state, state.stops[request.pivot].area)
    must_park = not (can_wait or is_fit_for_waiting(state, area))
    if not request.direct and (must_park or happens(state.rng, extra_stop)):
        if not stop_somewhere(state, NONE):
            return False
        can_wait = True
    if area == NONE:
        request.pivot = itinerary.steps - 1
        return True
    last = state.stops[itinerary.steps - 1]
    if (last.area != area or not last.choices & choices) and not go_to(state, area):
        return False
    state.stops[itinerary.steps - 1].choices &= choices
    if is_fit_for_waiting(state, area) and (not can_wait or happens(state.rng, 0.5)):
        request.pivot = itinerary.steps - 1
    return True


@compiled
def _pin_work(state: State, work: int) -> None:
    """Choose the stay in which one type of maintenance is done, if it is to be done at all."""
    request, chosen, best = state.request, NONE, -1
    for index in range(state.itineraries[request.unit].steps):
        stop = state.stops[index]
        if stop.area != NONE and state.areas[stop.area].work == work:
            is_copy = state.steps[request.unit, index].work_day != NONE
            merit = 4 * is_copy + 2 * stop.works + (index == request.pivot)
            stop.works = False
            if merit > best:
                chosen, best = index, merit
    if chosen != NONE and request.works >> work & 1:
        state.stops[chosen].works = True


@compiled
def _regular_platforms(state: State, stop: Stop) -> int:
    """Mostly those that the departure's route uses most, if the stop may have one; otherwise all."""
    route, area, members = state.calls[state.request.departure].route, state.areas[stop.area], 0
    if route == NONE or not happens(state.rng, state.tuning.keep_regular):
        return -1
    for platform in commonest_platforms(state, route):
        if 0 <= platform - area.first_place < area.places:
            members |= 1 << platform - area.first_place
    return members if members & stop.choices else -1


@compiled
def _describe_stay(state: State, index: int) -> None:
    """Note the sides of a stay, how long it may last, and what it costs."""
    request, rules = state.request, state.rules
    stay, stop = state.steps[request.unit, index], state.stops[index]
    stay.side_in = NONE if stay.corridor == NONE else state.corridors[stay.corridor].destination_side
    stay.side_out, headway = NONE, 0
    if index + 1 < state.itineraries[request.unit].steps:
        onward = state.corridors[state.steps[request.unit, index + 1].corridor]
        stay.side_out = onward.origin_side
        # A train that leaves by the gate it came in must keep the headway to itself.
        if stay.side_in == stay.side_out and state.areas[stop.area].kind != YARD:
            headway = state.hops[onward.first_hop].headway
    work_time = (
        state.categories[category_in_hand(state)].work_time[state.areas[stop.area].work] if stop.works else 0
    )
    if request.is_intricate and not (stop.timed and stay.side_out != NONE and state.stops[index + 1].timed):
        work_time += time_for_tasks(state, stop)
    stop.least = max(least_stay(state, request.unit, stay), headway, work_time)
    if index == state.frozen[request.unit] - 1:
        stop.least = max(stop.least, state.free_from[request.unit] - stay.enter)
    elif index < state.frozen[request.unit]:
        stop.least = 0  # It is over.
    stop.ideal, stop.most = dwell_limits(state, request.unit, index, stop.area)
    stop.dwell_cost, stop.unpreferred, stop.unwanted = 0.0, 0, -1
    if stop.ideal == NONE:
        lingers = state.areas[stop.area].kind in (FACILITY, YARD) and happens(state.rng, 0.5)
        stop.ideal = stop.least + (int(uniform(state.rng) * max(stop.least, 1800)) if lingers else 0)
        if request.is_intricate and happens(state.rng, state.tuning.linger):
            end = state.rules.horizon if request.departure == NONE else state.calls[request.departure].time
            stop.ideal += int(uniform(state.rng) ** 2 * max(end - state.calls[request.unit].time, 0) / 2)
    else:
        stop.dwell_cost = rules.dwell_cost
    for call in calls_served(state, request.unit, index):
        if call != NONE:
            stop.unpreferred |= ~state.prefers[call, stop.area]
            stop.unwanted &= ~state.prefers[call, stop.area]
    if request.departure != NONE and index == state.itineraries[request.unit].steps - 2:
        stop.unpreferred |= ~_regular_platforms(state, stop)
    if request.gives_way and happens(state.rng, 0.7):
        stop.ideal, stop.unpreferred = stop.least, 0
    units_in = request.units_in if index <= request.pivot else 1
    stop.units = max(units_in, request.units_out if index >= request.pivot else 1)
    if request.is_intricate and happens(state.rng, 0.5):
        stop.units = 1 + below(state.rng, stop.units)


@compiled
def _way_out(state: State) -> tuple[int, int, int]:
    """A direct draft leaves from the platform where it stands, if it can."""
    request = state.request
    here = state.stops[state.itineraries[request.unit].steps - 1].area
    if request.direct and state.areas[here].kind == PLATFORM:
        corridor, time, platforms = way_from_here(state)
        if platforms or state.calls[request.unit].through:
            return corridor, time, platforms
    return any_way(state, request.departure)


@compiled
def sketch(state: State) -> bool:
    """Draft what `state.request` asks for."""
    request, itinerary = state.request, state.itineraries[state.request.unit]
    if not _begin(state):
        return False
    area, choices, corridor, time, tail_steps = NONE, 0, NONE, 0, 0
    if request.tail != NONE:
        place = state.steps[request.tail, request.tail_step].origin
        area, choices = state.places[place].area, only_place(state, place)
        tail_steps = state.itineraries[request.tail].steps - request.tail_step
    elif request.departure != NONE:
        corridor, time, choices = _way_out(state)
        if corridor == NONE:
            return False
        area, tail_steps = state.corridors[corridor].origin, 1
    open_stay = itinerary.steps - 1
    keep_jobs_begun(state)
    if request.is_intricate:
        fit_copied_jobs(state, request.unit, 0, open_stay)
        fit_copied_jobs(
            state, request.tail, request.tail_step, request.tail_step + tail_steps * (request.tail != NONE)
        )
    if not _connect(state, area, choices) or itinerary.steps + tail_steps > MAX_STEPS:
        return False
    if request.is_intricate:
        pin_tasks(state, open_stay)
    if request.tail != NONE:
        before = state.steps[request.tail, request.tail_step - 1]
        if before.work_day != NONE:
            state.steps[request.unit, itinerary.steps - 1].work_day = before.work_day
            state.steps[request.unit, itinerary.steps - 1].work_from = before.work_from
        append_copies(state, request.tail, request.tail_step, request.tail_step + tail_steps)
    elif request.departure != NONE:
        last = append_step(state, corridor, NONE)
        state.steps[request.unit, last].start = time
        state.stops[last].timed = True
    for work in range(2):
        _pin_work(state, work)
    for index in range(itinerary.steps - (request.departure != NONE)):
        _describe_stay(state, index)
    return True
