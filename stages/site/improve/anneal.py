"""The loop of the search: ruin, recreate, and accept or undo."""

from math import log

from stages.compiled import Array, Bits, Record, Tables, compiled, entry_point
from stages.compiled.random_stream import below, happens, uniform
from stages.site.improve.queue import is_open, push, shuffle
from stages.site.improve.recreate import recreate
from stages.site.improve.ruin import ruin
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.journal import begin, commit, is_out_of_bounds, score, touch, undo
from stages.site.kernel.reservations.ledger import works_of
from stages.site.kernel.tables.records import DISTANCE, NONE, TIME, UNLIMITED
from stages.site.kernel.tables.state import State

NEIGHBOURHOOD = 256
"""Calls among which a run of steps draws its seeds, so that what it needs stays in the processor's cache."""
RUN = 32
UNCLAIMED = UNLIMITED


class Outcomes(Record):
    tried: Bits
    accepted: Bits
    improved: Bits


class Workload(Tables):
    """What one worker works on, and how it fares."""

    seeds: Array[int]
    """Calls, in time order."""
    outcomes: Array[Outcomes]
    """By operator."""
    claims: Array[int]
    """By unit, the start of the stretch whose worker has claimed it in this round. All workers share it."""


@compiled
def _has_new_duty(state: State, unit: int) -> bool:
    """Whether this step has changed what a unit comes in as, or what it leaves as."""
    saved = state.rules.units + unit
    now, before = state.itineraries[unit], state.itineraries[saved]
    return (
        now.placed != before.placed
        or now.departure != before.departure
        or now.category != before.category
        or now.ranges[DISTANCE] != before.ranges[DISTANCE]
        or now.ranges[TIME] != before.ranges[TIME]
        or works_of(state, unit) != works_of(state, saved)
    )


@compiled
def _claim(state: State, workload: Workload) -> bool:
    """Links cross the cuts, so two workers could give a unit less range and a longer trip at once.

    The first to change its duty has it for the round. If both do so in the same instant, the merge decides.
    """
    own = state.search.stretch_start
    for index in range(state.search.touched):
        unit = state.touched[index]
        if own != workload.claims[unit] != UNCLAIMED and _has_new_duty(state, unit):
            return False
    for index in range(state.search.touched):
        unit = state.touched[index]
        if state.calls[unit].link != NONE and _has_new_duty(state, unit):
            workload.claims[unit] = own
    return True


@compiled
def _draw_call(state: State, workload: Workload, centre: int) -> int:
    seed = NONE
    for _ in range(24 if happens(state.rng, state.tuning.uncovered_seed) else 1):
        seed = workload.seeds[(centre + below(state.rng, NEIGHBOURHOOD)) % len(workload.seeds)]
        if state.partner[seed] == NONE and (unit_of(state, seed) == NONE or happens(state.rng, 0.3)):
            break
    return seed


@compiled
def _cost_of_unit(state: State, call: int) -> float:
    """What the unit that serves the call costs, which is the most that planning it again could gain."""
    unit = unit_of(state, call)
    if unit == NONE or state.partner[unit] == NONE:
        return state.rules.scale
    cost = state.itineraries[unit].cost + state.calls[unit].price + state.calls[state.partner[unit]].price
    for step in range(state.itineraries[unit].steps):
        cost += state.steps[unit, step].leg_cost
    return cost


@compiled
def _pick_seed(state: State, workload: Workload, centre: int) -> int:
    seed = _draw_call(state, workload, centre)
    for _ in range(below(state.rng, state.tuning.seed_rivals)):
        rival = workload.seeds[(centre + below(state.rng, NEIGHBOURHOOD)) % len(workload.seeds)]
        if _cost_of_unit(state, rival) > _cost_of_unit(state, seed):
            seed = rival
    return seed


@compiled
def _step(state: State, workload: Workload, seed: int, temperature: float) -> bool:
    before = score(state)
    threshold = before - temperature * log(uniform(state.rng))
    wanted = seed if unit_of(state, seed) == NONE and happens(state.rng, state.tuning.insist) else NONE
    outcomes = workload.outcomes[ruin(state, seed)]
    shuffle(state)
    push(state, seed)
    if seed < state.rules.units and is_open(state, seed):
        touch(state, seed)  # So that it is parked if it finds no departure.
    # Such steps seldom pay, but a small site has the time for them.
    state.search.explores = happens(state.rng, min(0.3, 3 / state.rules.units))
    if state.search.explores and happens(state.rng, 0.3):
        state.search.queued = 0  # Nothing is paired, in case parking does better.
    outcomes.tried += 1
    is_good = recreate(state, threshold, wanted) and score(state) <= threshold
    if is_good and not is_out_of_bounds(state) and _claim(state, workload):
        outcomes.accepted += 1
        outcomes.improved += score(state) < before - 1e-6
        commit(state)
        return True
    undo(state)
    return False


@entry_point
def anneal(state: State, workload: Workload, steps: int, temperature: float) -> int:
    """Returns the number of steps that stood."""
    begin(state)
    centre, stood, state.search.makes_room = 0, 0, True
    for step in range(steps):
        if step % RUN == 0:
            centre = below(state.rng, len(workload.seeds))
        stood += _step(state, workload, _pick_seed(state, workload, centre), temperature)
    state.search.explores = False
    return stood
