"""Finds an itinerary for one unit and one departure: a few random drafts, of which the best is kept."""

from math import inf

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens, uniform
from stages.site.kernel.paths.tabu import make_room
from stages.site.kernel.planning.draft import sketch
from stages.site.kernel.planning.templates import choose_templates, planned_mate
from stages.site.kernel.planning.timing import complete_draft
from stages.site.kernel.reservations.booking import book, copy_itinerary, unbook
from stages.site.kernel.reservations.jobs import price_of_tasks, tasks_due
from stages.site.kernel.reservations.journal import admit, mark_stale, score, touch
from stages.site.kernel.reservations.ledger import reuses_met, work_of, works_of
from stages.site.kernel.reservations.links import inherit, needs
from stages.site.kernel.reservations.pairing import may_pair
from stages.site.kernel.reservations.past import works_begun
from stages.site.kernel.reservations.shadow_prices import work_price
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


@compiled
def _convoy_size(state: State, call: int) -> int:
    """How many units may yet follow the first one to be planned for this call, itself included."""
    return 1 if call == NONE or planned_mate(state, call) != NONE else state.calls[call].mates


@compiled
def _tasks_of_mates(state: State, unit: int) -> int:
    """Of the companions that are not planned yet."""
    tasks, mate = 0, state.calls[unit].next_mate
    while mate != unit:
        tasks |= 0 if state.itineraries[mate].placed else state.calls[mate].tasks
        mate = state.calls[mate].next_mate
    return tasks


@compiled
def _choose_tasks(state: State, gives_up: bool) -> None:
    """A draft that `gives_up` leaves out some of the tasks that it may."""
    request = state.request
    request.tasks = tasks_due(state, request.unit, request.departure)
    if gives_up:
        optional = -1 if request.departure == NONE else state.rules.optional_tasks
        request.tasks &= ~(
            optional & (-1 if happens(state.rng, 0.5) else below(state.rng, 1 << 30) * 0x40000001)
        )
    request.mates_tasks = _tasks_of_mates(state, request.unit) * happens(state.rng, state.tuning.for_mates)
    at_platforms = 0
    for area in range(state.prefers.shape[1]):
        at_platforms |= state.areas[area].tasks
    if request.tasks & ~at_platforms and not state.calls[request.unit].through:
        request.direct = False


@compiled
def _make_request(state: State, unit: int, departure: int, works: int) -> None:
    request = state.request
    request.unit, request.departure = unit, departure
    request.spares_workshops = request.gives_way = False
    request.arrival_shift = request.departure_shift = request.margin = 0
    request.units_in = _convoy_size(state, unit)
    request.units_out = _convoy_size(state, departure)
    request.works = request.visits = 0 if departure == NONE else works | needs(state, unit, departure)
    request.works |= works_begun(state, unit)
    request.tasks, request.mates_tasks = tasks_due(state, unit, departure), 0
    request.is_intricate = (request.tasks | _tasks_of_mates(state, unit)) != 0
    if request.units_in > 1 and request.units_out > 1:
        request.visits |= needs(state, state.calls[unit].next_mate, state.calls[departure].next_mate)
        if happens(state.rng, 0.5):
            request.works = request.visits


@compiled
def _stays_put(state: State, attempt: int) -> bool:
    """Whether to try without parking: turning round at the platform, or moving straight to another."""
    request = state.request
    arrival = state.calls[request.unit]
    end, most = state.rules.horizon, state.rules.max_dwell_time * (arrival.start_place != NONE)
    if request.departure != NONE:
        end, most = state.calls[request.departure].time, state.calls[request.departure].max_dwell
    if arrival.through:
        return True
    if request.visits or end - arrival.time > arrival.max_dwell + most:
        return False
    if end - arrival.time > max(arrival.max_dwell, most):
        return happens(state.rng, 0.15)
    is_tight = end - arrival.time < state.tuning.shunting_time
    return attempt == 0 or happens(state.rng, 0.8 if is_tight else state.tuning.stay_put)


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
    change = -state.calls[request.unit].price - state.urgency[request.unit]
    change -= price_of_tasks(state, state.calls[request.unit].tasks)
    if request.departure != NONE:
        change -= state.calls[request.departure].price + state.urgency[request.departure]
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
    """What the first drafts may spend: enough for two platforms that are not preferred."""
    if state.frozen[unit]:
        return inf  # A train that is on site must go on at any price.
    return max(state.tuning.dwell_limit * state.rules.scale, 2.5 * state.rules.platform_cost)


@compiled
def _may_move_calls(state: State) -> bool:
    arrival, departure = state.calls[state.request.unit], state.request.departure
    return arrival.earliest < arrival.latest or (
        departure != NONE and state.calls[departure].earliest < state.calls[departure].latest
    )


@compiled
def _any_shift(state: State, call: int) -> int:
    if call == NONE or happens(state.rng, 0.5):
        return 0
    details = state.calls[call]
    return (details.earliest if happens(state.rng, 0.5) else details.latest) - details.time


@compiled
def _any_margin(state: State, failures: int) -> int:
    if not state.rules.delay_price or failures > 1:
        return 0
    return int(state.tuning.margin * uniform(state.rng)) >> 2 * failures


@compiled
def _give_way(state: State) -> None:
    request = state.request
    request.gives_way, request.moves_calls = True, _may_move_calls(state)
    request.arrival_shift = _any_shift(state, request.unit)
    request.departure_shift = _any_shift(state, request.departure)
    request.direct = state.calls[request.unit].through or (request.direct and happens(state.rng, 0.5))


@compiled
def book_draft(state: State, limit: float) -> bool:
    """Draft, complete and book what `state.request` asks for, spending less than `limit` on the platforms."""
    if not sketch(state):
        return False
    _allow_for_coupling(state)
    unit = state.request.unit
    if not complete_draft(state, limit) or not book(state, unit, True):
        return False
    return not state.search.makes_room or make_room(state, unit)


@compiled
def prepare(state: State, unit: int, departure: int, works: int) -> None:
    """Start `state.request` for a unit that is not in the plan."""
    touch(state, unit)
    inherit(state, unit)
    _make_request(state, unit, departure, works)
    state.itineraries[unit].departure = departure


@compiled
def plan(state: State, unit: int, departure: int, works: int, attempts: int) -> bool:
    """Add a unit to the plan, with the maintenance that it needs and `works` besides.

    Without a departure, it is parked until the horizon's end. Nothing is added that raises the score.
    """
    if not may_pair(state, unit, departure):
        return False
    prepare(state, unit, departure, works)
    request, tuning, search, spare = state.request, state.tuning, state.search, len(state.itineraries) - 1
    works = request.works
    before, ideal, best = score(state), _ideal_change(state), 0.0
    limit = _dwell_limit(state, unit)
    for attempt in range(attempts):
        if 2 * attempt > attempts and best == 0:
            request.units_in = request.units_out = 1
        is_stuck = attempt > 0 and best == 0
        if is_stuck and attempt == attempts - 1 and happens(state.rng, tuning.any_price):
            limit = max(limit, -ideal)
        request.moves_calls = is_stuck and _may_move_calls(state) and happens(state.rng, tuning.move_chance)
        may_loosen = is_stuck and search.makes_room and not request.moves_calls
        search.loose_calls = may_loosen and happens(state.rng, tuning.room_chance)
        request.direct, request.margin = _stays_put(state, attempt), _any_margin(state, attempt * is_stuck)
        if search.explores and happens(state.rng, 0.4):
            _give_way(state)
        if request.is_intricate:
            _choose_tasks(state, is_stuck and 2 * attempt >= attempts)
        choose_templates(state, attempt)
        follows = attempt == 0 and request.head == request.tail and NONE < request.head < state.rules.units
        request.works = works | (works_of(state, request.head) if follows else 0)
        if not book_draft(state, limit):
            continue
        change = score(state) - before
        excess = change - ideal - (_work_cost(state, unit) if request.works == works else 0.0)
        if change < best and (request.gives_way or excess <= tuning.good_enough * state.rules.scale):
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
