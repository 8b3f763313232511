"""The loop of the search: clear the way for a call, serve it, put back all that fits, and accept or undo."""

from math import log

from stages.compiled import compiled, entry_point
from stages.compiled.random_stream import below, happens, uniform
from stages.site.improve.queue import push, shuffle
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.journal import begin, commit, score, undo
from stages.site.kernel.reservations.past import recouples_in_time, reference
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
        if job.old_service[call].is_wanted and unit_of(state, call) == NONE:
            serve(state, job, call, False)
    settle(state)
    if state.rules.strict:  # Those that were to take part of a joint departure have just been cancelled.
        for index in range(search.touched):
            park(state, job, state.touched[index])
        settle(state)


@compiled
def _park_companions(state: State, job: Job, unit: int) -> None:
    """There may be no time left to uncouple them."""
    mate = state.next_coupled[unit]
    while mate != unit:
        park(state, job, mate)
        mate = state.next_coupled[mate]


@compiled
def _worsening(state: State, job: Job) -> float:
    """By how many changed trains the step has made the plan worse."""
    search = state.search
    total = (score(state) - search.saved_cost - search.saved_bias) / (CHANGE * state.rules.scale)
    for index in range(search.touched):
        total += change_price(state, job, state.touched[index]) - job.prices[state.touched[index]]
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
    return _worsening(state, job) <= threshold and recouples_in_time(state) and not state.search.must_undo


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
            job.prices[state.touched[index]] = change_price(state, job, state.touched[index])
        commit(state)
        take_stock(state, job)
