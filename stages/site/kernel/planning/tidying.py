"""Drops the shunts that a plan can do without, and clears workshops and platforms where a siding will do.

Each trial keeps a unit's itinerary up to one stay and from a later one, and plans what lies between anew.
It stands if the plan costs no more, and has fewer shunts, or as many and less idle time.
"""

from math import inf

from stages.compiled import compiled, entry_point
from stages.site.kernel.planning.planner import book_draft, plan, prepare
from stages.site.kernel.reservations.convoys import find_riders
from stages.site.kernel.reservations.journal import cancel, commit, mark_stale, undo
from stages.site.kernel.reservations.ledger import dwell_limits, works_of
from stages.site.kernel.reservations.settle import settle
from stages.site.kernel.reservations.shadow_prices import idle_in_stay, idle_time, shunts_of
from stages.site.kernel.tables.records import FACILITY, MAX_STEPS, NONE, PLATFORM, SINGLE_TRACK, YARD
from stages.site.kernel.tables.state import State

TRIES = 3
"""Of one trial, since routes and places are drawn at random."""
SIDING_TRIES = 16
"""The siding is drawn at random too, and most are further away."""
ROUNDING = 1e-6
WORTH_A_CHANGE = 600
"""Seconds of idle time."""


@compiled
def _release_riders(state: State, unit: int, step: int) -> None:
    """Cancel the unit, which is then the first to have been touched, and those who ride this leg with it."""
    riders = find_riders(state, state.steps[unit, step])
    for rank in range(riders):
        state.convoy[rank] = state.riders[rank]
    cancel(state, unit)
    for rank in range(riders):
        cancel(state, state.convoy[rank].unit)


@compiled
def _idle_time_of_first(state: State, count: int) -> int:
    idle = 0
    for index in range(count):
        idle += idle_time(state, state.touched[index])
    return idle


@compiled
def _replan_between(state: State, unit: int, first: int, last: int, direct: bool) -> bool:
    """If `first` or `last` lies beyond the stays, the platform at that end is chosen anew too."""
    saved, request = state.rules.units + unit, state.request
    prepare(state, unit, state.itineraries[saved].departure, works_of(state, saved))
    request.head, request.head_steps = saved if first >= 0 else NONE, first + 1
    has_tail = last < state.itineraries[saved].steps - 1
    request.tail, request.tail_step = saved if has_tail else NONE, last + 1
    request.direct, request.moves_calls, state.search.loose_calls = direct, False, False
    request.spares_workshops = True
    if state.search.touched == 1:
        request.units_in = request.units_out = 1  # It rides alone, so no room is kept for a companion.
    mark_stale(state, request.departure)
    return book_draft(state, inf)


@compiled
def _try(state: State, unit: int, first: int, last: int, direct: bool) -> bool:
    search = state.search
    cost, shunts = search.cost, search.shunts
    _release_riders(state, unit, max(first, 0) + 1)
    riders = search.touched
    idle = _idle_time_of_first(state, riders)
    is_whole = _replan_between(state, unit, first, last, direct)
    for index in range(1, riders):
        saved = state.rules.units + state.touched[index]
        is_whole = is_whole and plan(
            state, state.touched[index], state.itineraries[saved].departure, works_of(state, saved), TRIES
        )
    if is_whole:
        settle(state)
        worth = WORTH_A_CHANGE if direct else 1
        is_tidier = search.shunts < shunts or (
            search.shunts == shunts and _idle_time_of_first(state, riders) <= idle - worth
        )
        if is_tidier and search.cost <= cost + ROUNDING:
            commit(state)
            return True
    undo(state)
    return False


@compiled
def _area(state: State, unit: int, step: int) -> int:
    return state.places[state.steps[unit, step].place].area


@compiled
def _fewest_legs(state: State, unit: int, origin: int, destination: int) -> int:
    profile = state.categories[state.itineraries[unit].category].profile
    span, fewest = state.routes_between[profile, origin, destination], MAX_STEPS
    for index in range(span.first, span.first + span.size):
        fewest = min(fewest, state.routes[index].length)
    return fewest


@compiled
def _has_shortcut(state: State, unit: int, first: int, last: int) -> bool:
    """Whether an empty site would offer fewer legs between two stays."""
    begin, end = max(first, 0), min(last, shunts_of(state, unit))
    one, other = state.steps[unit, begin], state.steps[unit, end]
    origin, destination = _area(state, unit, begin), _area(state, unit, end)
    is_left_there = last == state.itineraries[unit].steps - 1 and state.itineraries[unit].departure == NONE
    if state.areas[origin].kind == PLATFORM and (is_left_there or state.areas[destination].kind == PLATFORM):
        most = dwell_limits(state, unit, begin, origin)[1]
        if other.exit - one.enter > most + (
            0 if is_left_there else dwell_limits(state, unit, end, destination)[1]
        ):
            return False
    may_be_one = origin == destination and (one.place == other.place or first < begin or last > end)
    return is_left_there or may_be_one or _fewest_legs(state, unit, origin, destination) < end - begin


@compiled
def _has_siding(state: State, unit: int, first: int, last: int) -> bool:
    """Whether the unit only parks in a workshop between two stays, and a siding is no more legs away."""
    end, parks = min(last, shunts_of(state, unit)), False
    for step in range(first + 1, end + (last == state.itineraries[unit].steps - 1)):
        if state.steps[unit, step].work_day != NONE:
            return False
        parks |= state.areas[_area(state, unit, step)].kind == FACILITY
    is_left_there = last == state.itineraries[unit].steps - 1
    for area in range(len(state.areas) if parks else 0):
        if state.areas[area].kind in (SINGLE_TRACK, YARD):
            legs = _fewest_legs(state, unit, _area(state, unit, first), area)
            if (
                legs + (0 if is_left_there else _fewest_legs(state, unit, area, _area(state, unit, end)))
                <= end - first
            ):
                return True
    return False


@compiled
def _could_wait_next_door(state: State, unit: int, step: int) -> bool:
    """Whether this leg joins a siding to a stay that is idle, so that another time for it might do better."""
    for idle, other in ((step - 1, step), (step, step - 1)):
        is_siding = state.areas[_area(state, unit, other)].kind in (SINGLE_TRACK, YARD)
        if is_siding and idle_in_stay(state, unit, idle) >= WORTH_A_CHANGE:
            return True
    return False


@compiled
def _tidy_between(state: State, unit: int, first: int, last: int) -> bool:
    is_leg = last == first + 1 and first >= 0 and last <= shunts_of(state, unit)
    direct = _has_shortcut(state, unit, first, last) or (is_leg and _could_wait_next_door(state, unit, last))
    parks = first >= 0 and last <= shunts_of(state, unit) and _has_siding(state, unit, first, last)
    for attempt in range(SIDING_TRIES if parks else TRIES):
        if (direct and attempt < TRIES and _try(state, unit, first, last, True)) or (
            parks and _try(state, unit, first, last, False)
        ):
            return True
    return False


@compiled
def _tidy_unit(state: State, unit: int) -> bool:
    """Make the first improvement that is found, the longest cuts being tried first."""
    last_stay, steps = shunts_of(state, unit), state.itineraries[unit].steps
    for span in range(steps, 0, -1):
        for first in range(-1, min(steps - span, last_stay)):
            if first + span >= 1 and _tidy_between(state, unit, first, first + span):
                return True
    return False


@entry_point
def tidy_units(state: State, first: int, end: int) -> int:
    """Returns the number of changes."""
    changes = 0
    for unit in range(first, min(end, state.rules.units)):
        while state.itineraries[unit].placed and shunts_of(state, unit) and _tidy_unit(state, unit):
            changes += 1
    return changes
