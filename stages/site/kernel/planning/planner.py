"""Finds an itinerary for one unit and one departure: a few random drafts, of which the best is kept."""

from math import inf

from stages.compiled import compiled
from stages.compiled.random_stream import happens
from stages.site.kernel.books.booking import book, copy_itinerary, unbook
from stages.site.kernel.books.journal import admit, mark_stale, score, touch
from stages.site.kernel.books.ledger import reuses_met, work_of, work_price, works_of
from stages.site.kernel.books.links import inherit, needs
from stages.site.kernel.books.past import works_begun
from stages.site.kernel.paths.tabu import make_room
from stages.site.kernel.planning.draft import sketch
from stages.site.kernel.planning.templates import choose_templates, planned_mate
from stages.site.kernel.planning.timing import complete_draft
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


@compiled
def _convoy_size(state: State, call: int) -> int:
    """How many units may yet follow the first one to be planned for this call, itself included."""
    return 1 if call == NONE or planned_mate(state, call) != NONE else state.calls[call].mates


@compiled
def _make_request(state: State, unit: int, departure: int, works: int) -> None:
    request = state.request
    request.unit, request.departure = unit, departure
    request.units_in = _convoy_size(state, unit)
    request.units_out = _convoy_size(state, departure)
    request.works = request.visits = 0 if departure == NONE else works | needs(state, unit, departure)
    request.works |= works_begun(state, unit)
    if request.units_in > 1 and request.units_out > 1:
        request.visits |= needs(state, state.calls[unit].next_mate, state.calls[departure].next_mate)
        if happens(state.rng, 0.5):
            request.works = request.visits


@compiled
def _stays_put(state: State, attempt: int) -> bool:
    """Whether to try without parking: turning round at the platform, or moving straight to another."""
    request = state.request
    arrival = state.calls[request.unit]
    end, most = state.rules.horizon, 0
    if request.departure != NONE:
        end, most = state.calls[request.departure].time, state.calls[request.departure].max_dwell
    if request.visits or end - arrival.time > arrival.max_dwell + most:
        return False
    return (attempt == 0 and end - arrival.time <= max(arrival.max_dwell, most)) or happens(state.rng, 0.15)


@compiled
def _allow_for_coupling(state: State) -> None:
    """A unit that parts from a companion, or meets one, needs time for it."""
    request, rules = state.request, state.rules
    if request.head == request.tail:
        return
    if request.head != NONE and request.head < rules.units:
        stop = state.stops[request.head_steps - 1]
        stop.least = max(stop.least, stop.least * stop.works + rules.disjunction_time)
    if request.tail != NONE and request.tail < rules.units:
        copied = state.itineraries[request.tail].steps - request.tail_step
        stop = state.stops[state.itineraries[request.unit].steps - copied - 1]
        assembly = rules.junction_time + (rules.min_assembly_time if copied == 1 else 0)
        stop.least = max(stop.least, stop.least * stop.works + assembly)


@compiled
def _ideal_change(state: State) -> float:
    """How the score would change with an itinerary that cost nothing."""
    request, rules = state.request, state.rules
    change = -rules.uncovered_cost - state.urgency[request.unit]
    if request.departure != NONE:
        change -= rules.uncovered_cost + state.urgency[request.departure]
        change -= rules.reuse_cost * reuses_met(state, request.unit, request.departure)
    return change


@compiled
def _work_cost(state: State, unit: int) -> float:
    """What a booked unit's maintenance adds to the score, at the most."""
    cost = 0.0
    for index in range(state.itineraries[unit].steps):
        stay = state.steps[unit, index]
        kind = work_of(state, stay)
        if kind != NONE:
            cost += (
                work_price(state, stay.work_day, 0)
                + state.rules.range_cost[kind] * state.itineraries[unit].ranges[kind]
            )
    return cost


@compiled
def _dwell_limit(state: State, unit: int) -> float:
    """Enough for two platforms that are not preferred. A train that is on site must go on at any price."""
    if state.frozen[unit]:
        return inf
    return max(state.tuning.dwell_limit * state.rules.scale, 2.5 * state.rules.platform_cost)


@compiled
def _book_draft(state: State, attempt: int, limit: float) -> bool:
    if not sketch(state, _stays_put(state, attempt)):
        return False
    _allow_for_coupling(state)
    unit = state.request.unit
    if not complete_draft(state, limit) or not book(state, unit, True):
        return False
    return not state.search.makes_room or make_room(state, unit)


@compiled
def plan(state: State, unit: int, departure: int, works: int, attempts: int) -> bool:
    """Add a unit to the plan, with the maintenance that it needs and `works` besides.

    Without a departure, it is parked until the horizon's end. Nothing is added that raises the score.
    """
    touch(state, unit)
    inherit(state, unit)
    _make_request(state, unit, departure, works)
    request, tuning, search, spare = state.request, state.tuning, state.search, len(state.itineraries) - 1
    state.itineraries[unit].departure, works = departure, request.works
    before, ideal, best = score(state), _ideal_change(state), 0.0
    limit = _dwell_limit(state, unit)
    for attempt in range(attempts):
        if 2 * attempt > attempts and best == 0:
            request.units_in = request.units_out = 1
        is_stuck = search.makes_room and attempt > 0 and best == 0
        search.loose_calls = is_stuck and happens(state.rng, tuning.room_chance)
        choose_templates(state, attempt)
        follows = attempt == 0 and request.head == request.tail and NONE < request.head < state.rules.units
        request.works = works | (works_of(state, request.head) if follows else 0)
        if not _book_draft(state, attempt, limit):
            continue
        change = score(state) - before
        excess = change - ideal - (_work_cost(state, unit) if request.works == works else 0.0)
        if change < best and excess <= tuning.good_enough * state.rules.scale:
            mark_stale(state, departure)
            return True
        if change < best:
            best, limit = change, min(limit, excess)
            copy_itinerary(state, unit, spare)
        unbook(state, unit)
    if best == 0:
        return False
    copy_itinerary(state, spare, unit)
    state.itineraries[unit].placed = False
    return admit(state, unit)
