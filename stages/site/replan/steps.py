"""The loop of the search: clear the way for a call, serve it, put back all that fits, and accept or undo."""

from math import log

from stages.compiled import compiled, entry_point
from stages.compiled.random_stream import below, happens, uniform
from stages.site.improve.queue import push, shuffle
from stages.site.kernel.reservations.convoys import find_riders, unit_of, work_time
from stages.site.kernel.reservations.journal import begin, commit, score, undo
from stages.site.kernel.reservations.occupancy import same_leg
from stages.site.kernel.reservations.past import is_history, reference
from stages.site.kernel.reservations.restoring import restore
from stages.site.kernel.reservations.settle import next_stranded, settle
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State
from stages.site.replan.clearing import clear_the_way
from stages.site.replan.job import CHANGE, Job, change_price, take_stock
from stages.site.replan.serving import park, put_back_if_free, serve

MOST_SERVED = 60
"""Calls in one step. A unit that is served may strand others, down the links."""


@compiled
def _is_standing(state: State, unit: int) -> bool:
    return state.frozen[unit] > 0 and state.itineraries[unit].placed and not is_history(state, unit)


@compiled
def _leave_together(state: State, row: int, step: int, other: int, other_step: int) -> bool:
    """Whether two stays end alike, and have the same maintenance."""
    one, two = state.steps[row, step], state.steps[other, other_step]
    if one.work_day != two.work_day or one.side_out != two.side_out:
        return False
    return one.side_out == NONE or same_leg(state.steps[row, step + 1], state.steps[other, other_step + 1])


@compiled
def _has_time_to_recouple(state: State, job: Job, unit: int) -> bool:
    """Whether a unit on site can still be cut and joined as its next move needs, starting from now.

    The kernel takes a convoy to be cut on entering, and knows nothing of what has been done since.
    """
    rules, step = state.rules, state.frozen[unit] - 1
    stay, cuts, along, mate = state.steps[unit, step], 0, 1, job.units[unit].next_coupled
    is_as_planned = _leave_together(state, unit, step, reference(state, unit), step)
    while mate != unit:
        if _is_standing(state, mate):
            own = state.frozen[mate] - 1
            is_as_planned &= _leave_together(state, mate, own, reference(state, mate), own)
            goes_along = _leave_together(state, unit, step, mate, own)
            cuts, along = cuts + (not goes_along), along + goes_along
        mate = job.units[mate].next_coupled
    joins = 0 if stay.side_out == NONE else find_riders(state, state.steps[unit, step + 1]) - along
    if is_as_planned or not (cuts or joins):
        return True
    ready = max(stay.enter, state.free_from[unit]) + cuts * rules.disjunction_time
    if stay.work_day != NONE and stay.work_from >= state.free_from[unit]:
        ready = max(ready, stay.work_from) + work_time(state, unit, stay)
    joined_by = stay.due + stay.joins * rules.junction_time
    return ready + joins * rules.junction_time <= joined_by


@compiled
def _can_be_done(state: State, job: Job) -> bool:
    for index in range(state.search.touched):
        unit = mate = state.touched[index]
        while True:
            if _is_standing(state, mate) and not _has_time_to_recouple(state, job, mate):
                return False
            mate = job.units[mate].next_coupled
            if mate == unit:
                break
    return not state.search.must_undo


@compiled
def _pick_seed(state: State, job: Job) -> int:
    totals, rng = job.totals, state.rng
    if totals.lost and (not totals.changed or happens(rng, 0.5)):
        return job.lost[below(rng, totals.lost)]
    unit = job.changed[below(rng, totals.changed)]
    return state.partner[unit] if state.partner[unit] != NONE and happens(rng, 0.5) else unit


@compiled
def _serve_the_rest(state: State, job: Job) -> None:
    """Those whose old itineraries still fit go first, so that the others keep clear of them."""
    search, keeps_old = state.search, happens(state.rng, 0.8)
    for index in range(search.touched if keeps_old else 0):
        if not state.itineraries[state.touched[index]].placed:
            restore(state, state.touched[index], reference(state, state.touched[index]))
    for _ in range(MOST_SERVED):
        if not search.queued:
            stranded = next_stranded(state)
            if stranded == NONE:
                break
            if state.itineraries[stranded].departure != NONE:
                push(state, state.itineraries[stranded].departure)
            push(state, stranded)
        search.queued -= 1
        call = state.queue[search.queued]
        if job.former[call].is_wanted and unit_of(state, call) == NONE:
            serve(state, job, call, False)
    settle(state)
    if state.rules.strict:  # Those that were to take part of a joint departure have just been cancelled.
        for index in range(search.touched):
            park(state, job, state.touched[index])
        settle(state)


@compiled
def _park_companions(state: State, job: Job, unit: int) -> None:
    """There may be no time left to uncouple them."""
    mate = job.units[unit].next_coupled
    while mate != unit:
        park(state, job, mate)
        mate = job.units[mate].next_coupled


@compiled
def _worsening(state: State, job: Job) -> float:
    """By how many changed trains the step has made the plan worse."""
    search = state.search
    total = (score(state) - search.saved_cost - search.saved_bias) / (CHANGE * state.rules.scale)
    for index in range(search.touched):
        total += change_price(state, job, state.touched[index]) - job.units[state.touched[index]].price
    return total


@compiled
def _step(state: State, job: Job, temperature: float) -> bool:
    seed, threshold = _pick_seed(state, job), -temperature * log(uniform(state.rng))
    clear_the_way(state, job, seed)
    shuffle(state)
    if unit_of(state, seed) == NONE and not serve(state, job, seed, True):
        return False
    if seed < state.rules.units and happens(state.rng, 0.15):
        _park_companions(state, job, seed)
    _serve_the_rest(state, job)
    if _worsening(state, job) > threshold + 1.5 * state.search.touched:
        return False
    for index in range(state.search.touched):
        put_back_if_free(state, state.touched[index])
    settle(state)
    return _worsening(state, job) <= threshold and _can_be_done(state, job)


@entry_point
def take_steps(state: State, job: Job, steps: int, temperature: float) -> None:
    """The temperature is in changed trains."""
    begin(state)
    state.search.makes_room = True
    for _ in range(steps):
        if not job.totals.lost and not job.totals.changed:
            break
        if not _step(state, job, temperature):
            undo(state)
            continue
        for index in range(state.search.touched):
            job.units[state.touched[index]].price = change_price(state, job, state.touched[index])
        commit(state)
        take_stock(state, job)
