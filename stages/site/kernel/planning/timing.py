"""Gives a draft its times, places, gates and maintenance days.

Legs before the pivot are timed forwards from the arrival, and those after it backwards from the departure.
So each leg has a *near* stay, whose length it settles, and a *far* stay, whose other end is still a guess.
"""

from math import inf

from shunter.clock import DAY
from stages.compiled import compiled
from stages.compiled.bits import any_of
from stages.compiled.random_stream import below, happens, uniform
from stages.site.kernel.paths.probe import (
    choose_gates,
    end_port,
    gates_of,
    members_at,
    narrower,
    probe,
    sweep,
)
from stages.site.kernel.planning.calls import note_occupied, note_too_short
from stages.site.kernel.planning.job_times import settle_jobs, tasks_left, wait_for_teams
from stages.site.kernel.reservations.convoys import find_riders
from stages.site.kernel.reservations.jobs import first_busy, is_free, last_busy
from stages.site.kernel.reservations.occupancy import FITS, NO_ROOM, OUT_OF_ORDER, obstacle
from stages.site.kernel.reservations.shadow_prices import work_price
from stages.site.kernel.reservations.traffic import find_crossed
from stages.site.kernel.tables.records import NONE, UNLIMITED, Corridor, Step
from stages.site.kernel.tables.state import State

RETRY = 60
"""Seconds until a place that is only blocked for now is tried again."""


@compiled
def _duration(state: State, step: Step) -> int:
    return 0 if step.corridor == NONE else state.corridors[step.corridor].duration


@compiled
def _spread(state: State) -> bool:
    """Bound the legs that are not timed yet and guess their starts. False if there is not enough time."""
    unit, pivot = state.request.unit, state.request.pivot
    steps, ready, due = state.itineraries[unit].steps, -UNLIMITED, state.rules.horizon
    for index in range(steps):
        step, stop = state.steps[unit, index], state.stops[index]
        if stop.timed and step.start < ready:
            if index == steps - 1 and state.request.departure != NONE:
                note_too_short(state, ready)
            return False
        stop.earliest = step.start if stop.timed else min(ready, UNLIMITED)
        ready = stop.earliest + _duration(state, step) + stop.least
    if state.request.departure == NONE and ready > due:
        return False
    for index in range(steps - 1, -1, -1):
        step, stop = state.steps[unit, index], state.stops[index]
        stop.latest = step.start if stop.timed else due - stop.least - _duration(state, step)
        if index > pivot and not stop.timed:
            guess = state.steps[unit, index + 1].start - stop.ideal - _duration(state, step)
            step.start = min(max(guess, stop.earliest), stop.latest)
        due = stop.latest
    for index in range(steps):
        step, stop = state.steps[unit, index], state.stops[index]
        if index <= pivot and not stop.timed:
            guess = state.steps[unit, index - 1].enter + state.stops[index - 1].ideal
            step.start = min(max(guess, stop.earliest), stop.latest)
        step.enter = step.start + _duration(state, step)
        step.exit = step.enter if state.stops[index].area == NONE else state.rules.horizon
        if index > 0:
            before = state.steps[unit, index - 1]
            before.exit = max(step.start, before.enter)
    return True


@compiled
def _try_place(state: State, index: int, member: int) -> int:
    unit, stop = state.request.unit, state.stops[index]
    state.steps[unit, index].place = state.areas[stop.area].first_place + member
    if index + 1 < state.itineraries[unit].steps:
        state.steps[unit, index + 1].origin = state.steps[unit, index].place
    trouble = obstacle(state, unit, index, stop.units)
    if trouble == NO_ROOM:
        note_occupied(state, index)
    return trouble


@compiled
def _to_get_clear(state: State, index: int, at_entry: bool) -> int:
    """By how much a stay that has just found no room must be cut short at one end."""
    stay, search = state.steps[state.request.unit, index], state.search
    return min(
        max(search.blocked_until - stay.enter if at_entry else stay.exit - search.blocked_from, 1), UNLIMITED
    )


@compiled
def _any_place(state: State, index: int, members: int) -> int:
    stop = state.stops[index]
    return any_of(state.rng, members & ~stop.unpreferred or members & ~stop.unwanted or members)


@compiled
def _move_leg(state: State, index: int, start: int) -> None:
    leg, before = state.steps[state.request.unit, index], state.steps[state.request.unit, index - 1]
    leg.start = before.exit = start
    leg.enter = start + _duration(state, leg)
    leg.exit, before.enter = max(leg.exit, leg.enter), min(before.enter, start)
    if state.request.is_intricate and index <= state.request.pivot:
        leg.exit = max(leg.exit, leg.enter + state.stops[index].least)
    elif state.request.is_intricate:
        before.enter = min(before.enter, start - state.stops[index - 1].least)


@compiled
def _retry(state: State) -> int:
    return RETRY + below(state.rng, state.tuning.retry) ** 2 // RETRY if state.request.is_intricate else RETRY


@compiled
def _wait_for_place(state: State, far: int, member: int, forward: bool, leeway: int) -> int:
    """The seconds by which the far stay must be cut short to fit here. A place beyond hope is struck off."""
    trouble, stop = _try_place(state, far, member), state.stops[far]
    if trouble == FITS:
        stay = state.steps[state.request.unit, far]
        if far != state.request.pivot and stop.tasks and happens(state.rng, 0.7):
            wait = wait_for_teams(
                state, stop.tasks & tasks_left(state), stay.enter if forward else stay.exit, forward
            )
            return wait if wait <= leeway else 0
        return 0
    wait = _to_get_clear(state, far, forward) if trouble == NO_ROOM else _retry(state)
    if far != state.request.pivot:
        return wait if state.request.is_intricate else min(wait, RETRY)
    if wait > leeway if trouble == NO_ROOM else stop.choices & stop.choices - 1:
        stop.choices &= ~(1 << member)
        return UNLIMITED
    return wait


@compiled
def _is_empty_run(state: State, corridor: Corridor) -> bool:
    origin, destination = state.areas[corridor.origin], state.areas[corridor.destination]
    return state.places[origin.first_place].is_depot or state.places[destination.first_place].is_depot


@compiled
def _try_start(state: State, index: int, forward: bool, nears: int, leeway: int) -> tuple[int, int]:
    """Places for the near and the far stay of a leg as it is now timed, if there are any.

    The near stay may yet be lengthened by `leeway`. As after a probe, `search.later` and `search.earlier`
    say how far the leg must shift before anything changes.
    """
    leg, search = state.steps[state.request.unit, index], state.search
    corridor = state.corridors[leg.corridor]
    near, far = (index - 1, index) if forward else (index, index - 1)
    near_port, far_port = end_port(state, corridor, not forward), end_port(state, corridor, forward)
    drivers = NONE if _is_empty_run(state, corridor) else state.rules.drivers
    if not is_free(state, drivers, leg.start, leg.enter):
        search.later = last_busy(state, drivers, leg.start, leg.enter) + 1 - leg.start
        search.earlier = leg.enter - first_busy(state, drivers, leg.start, leg.enter)
        return NONE, NONE
    search.margin = state.request.margin
    reached = probe(state, corridor, leg.start, gates_of(state, near_port, nears), forward)
    search.margin = 0
    fars, longer, shorter = (
        state.stops[far].choices & members_at(state, far_port, reached),
        UNLIMITED,
        UNLIMITED,
    )
    found, found_far = NONE, NONE
    while fars and found == NONE:
        nears &= members_at(
            state, near_port, sweep(state, corridor, gates_of(state, far_port, fars), not forward)
        )
        if not nears:
            break
        here = _any_place(state, near, nears)
        nears &= ~(1 << here)
        trouble = _try_place(state, near, here)
        if trouble == NO_ROOM:
            state.stops[near].lasting &= ~(1 << here)
            shorter = min(shorter, _to_get_clear(state, near, not forward))
        elif trouble == OUT_OF_ORDER:
            longer, shorter = min(longer, _retry(state)), min(shorter, _retry(state))
        else:
            reached = sweep(state, corridor, state.member_gates[near_port, here], forward)
            options = fars & members_at(state, far_port, reached)
            while options:
                there = _any_place(state, far, options)
                wait = _wait_for_place(state, far, there, forward, leeway)
                if not wait:
                    found, found_far = here, there
                    break
                options, fars, longer = options & ~(1 << there), fars & ~(1 << there), min(longer, wait)
                shorter = min(shorter, RETRY if wait <= RETRY else UNLIMITED)
    search.later = min(search.later, longer if forward else shorter)
    search.earlier = min(search.earlier, shorter if forward else longer)
    return found, found_far


@compiled
def _time_leg(state: State, index: int, forward: bool, limit: float) -> float:
    """Find the cheapest start for a leg by jumping outwards from the near stay's ideal length."""
    unit, search = state.request.unit, state.search
    near, far = (index - 1, index) if forward else (index, index - 1)
    stop, leg, way = state.stops[near], state.steps[unit, index], 1 if forward else -1
    anchor = state.steps[unit, near].enter if forward else leg.exit - _duration(state, leg)
    longest = min(
        stop.most, way * ((state.stops[index].latest if forward else state.stops[index].earliest) - anchor)
    )
    if stop.tasks:
        begins = anchor + stop.uncoupling if forward else anchor + _duration(state, leg) - stop.coupling
        stop.least += wait_for_teams(state, stop.tasks & tasks_left(state), begins, forward)
    longer = min(max(stop.ideal, stop.least), longest)
    shorter, stop.lasting = longer, stop.choices
    best, best_start, best_near, best_far = limit, 0, NONE, NONE
    for _ in range(state.tuning.probes if longest >= stop.least else 0):
        may_lengthen = longer <= longest and stop.lasting != 0
        lengthen = may_lengthen and (shorter < stop.least or longer - stop.ideal <= stop.ideal - shorter)
        length = longer if lengthen else shorter
        cost = stop.dwell_cost * abs(length - stop.ideal)
        if length < stop.least or cost >= best or not state.stops[far].choices:
            break
        nears, lasting = stop.lasting if lengthen else stop.choices, stop.lasting
        if cost + state.rules.platform_cost >= best:
            nears &= ~stop.unpreferred
        _move_leg(state, index, anchor + way * length)
        leeway = min(longest - length, (best - cost) / max(stop.dwell_cost, 1e-9))
        here, there = _try_start(state, index, forward, nears, int(leeway))
        if here != NONE:
            best = cost + state.rules.platform_cost * (stop.unpreferred >> here & 1)
            best_start, best_near, best_far = leg.start, here, there
        if length == longer:
            longer += search.later if forward else search.earlier
        if length == shorter:
            shorter -= search.earlier if forward else search.later
            stop.lasting &= lasting
    if best_near == NONE:
        return inf
    leg.start, state.stops[index].timed = best_start, True
    stop.choices, state.stops[far].choices = 1 << best_near, 1 << best_far
    return best


@compiled
def _settle_place(state: State, index: int) -> bool:
    """Choose the place of a stay whose times are known."""
    options = state.stops[index].choices
    while options:
        member = _any_place(state, index, options)
        if _try_place(state, index, member) == FITS:
            return True
        options &= ~(1 << member)
    return False


@compiled
def _settle_gates(state: State, leg: Step) -> bool:
    """Keep a copied leg's gates if they are still free. A loose search may leave a leg without."""
    search = state.search
    if (
        leg.corridor == NONE
        or find_riders(state, leg)
        or (leg.gated and not find_crossed(state, leg, NONE, NONE))
    ):
        return True
    loose, heed, search.loose, leg.gated = search.loose, search.heed_virtual, False, False
    search.margin = state.request.margin
    while search.margin and not choose_gates(state, leg):
        search.margin = narrower(search.margin)
    search.margin = 0
    if not leg.gated and not choose_gates(state, leg) and heed:
        search.heed_virtual = False
        choose_gates(state, leg)
    search.loose, search.heed_virtual = loose, heed
    return leg.gated or loose or search.loose_calls


@compiled
def _settle_day(state: State, index: int) -> bool:
    """Keep the day that was wished for or copied; otherwise take the cheapest that has quota left.

    Of days with plenty left, the first is taken, so that no unit waits in a workshop for nothing.
    """
    unit, stop = state.request.unit, state.stops[index]
    stay = state.steps[unit, index]
    copied, stay.work_day = stay.work_day, NONE
    if not stop.works:
        return True
    work, best = state.areas[stop.area].work, inf
    wish = state.request.work_day[work] if copied == NONE else copied
    latest = stay.exit - state.categories[state.itineraries[unit].category].work_time[work]
    for day in range(stay.enter // DAY, latest // DAY + 1):
        is_busy = 2 * state.work_done[day] > state.rules.max_maintenance
        price = -inf if day == wish else work_price(state, day, 1) + is_busy * uniform(state.rng)
        if state.work_done[day] < state.work_quota[day] and price < best:
            stay.work_day, best = day, price
    if stay.work_day != copied or stay.work_from > latest:
        stay.work_from = max(stay.work_day * DAY, state.search.frozen_until)
    return stay.work_day != NONE


@compiled
def _time_side(state: State, forward: bool, limit: float) -> float:
    """Time the legs on one side of the pivot, and return what is left of the limit."""
    pivot, steps = state.request.pivot, state.itineraries[state.request.unit].steps
    for index in range(1, pivot + 1) if forward else range(steps - 1, pivot, -1):
        if not state.stops[index].timed:
            cost = _time_leg(state, index, forward, limit)
            if cost == inf or not _spread(state):
                return -inf
            limit -= cost
    return limit


@compiled
def complete_draft(state: State, limit: float) -> bool:
    """Complete the draft, spending less than `limit` on dwell and platforms."""
    unit, forward = state.request.unit, happens(state.rng, 0.5)
    if not _spread(state):
        return False
    for side in (forward, not forward):
        limit = _time_side(state, side, limit)
        if limit < 0:
            return False
    steps = state.itineraries[unit].steps
    for index in range(steps - (state.request.departure != NONE)):
        stay, stop = state.steps[unit, index], state.stops[index]
        if (
            stay.exit - stay.enter > stop.most
            or not _settle_place(state, index)
            or not _settle_day(state, index)
        ):
            return False
    if state.request.is_intricate and not settle_jobs(state):
        return False
    for index in range(steps):
        if not _settle_gates(state, state.steps[unit, index]):
            return False
    return True
