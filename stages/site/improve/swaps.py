"""Looks for the unit with which the seed's would best exchange departures, by the estimates alone.

Weighing a swap takes a hundredth of the time of planning it, so dozens are weighed for each that is tried.
"""

from math import inf, log

from stages.compiled import compiled
from stages.compiled.random_stream import uniform
from stages.site.improve.partners import estimate
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.journal import may_change
from stages.site.kernel.reservations.links import identity, needs
from stages.site.kernel.reservations.pairing import are_mates
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State

MOST_OPEN = 4


@compiled
def blurred(state: State, change: float) -> float:
    """With such noise, the least of several changes is the likelier to come first the better it is."""
    return change + state.tuning.swap_noise * state.rules.scale * log(-log(uniform(state.rng)))


@compiled
def count_work(state: State, unit: int, sign: int) -> None:
    """A unit that is about to be planned anew gives its part of the quota back."""
    for step in range(state.itineraries[unit].steps if unit != NONE else 0):
        if state.steps[unit, step].work_day != NONE:
            state.work_done[state.steps[unit, step].work_day] += sign


@compiled
def stays_whole(state: State, unit: int, departure: int) -> bool:
    """Whether the unit would leave with the next unit of its convoy, as the plan stands."""
    mate = state.calls[unit].next_mate
    onward = state.partner[mate]
    return mate != unit and onward != NONE and onward != departure and are_mates(state, departure, onward)


@compiled
def parting(state: State, unit: int, departure: int, mate: int, onward: int) -> float:
    """Two units that come and go together must still be parted to change places, or to maintain only one."""
    in_order = state.calls[unit].position - state.calls[mate].position == (
        state.calls[departure].position - state.calls[onward].position
    )
    if in_order and needs(state, unit, departure) == needs(state, mate, onward):
        return 0.0
    return 2 * (state.rules.disjunction_cost + state.rules.junction_cost)


@compiled
def alone(state: State, unit: int, departure: int) -> float:
    """The estimate for one unit, with the coupling that it and its companions would pay for."""
    cost, rules = estimate(state, unit, departure), state.rules
    if cost < inf and stays_whole(state, unit, departure):
        mate = state.calls[unit].next_mate
        return cost + parting(state, unit, departure, mate, state.partner[mate])
    cost += 2 * rules.disjunction_cost * (state.calls[unit].mates > 1)
    return cost + 2 * rules.junction_cost * (state.calls[departure].mates > 1)


@compiled
def _together(state: State, unit: int, departure: int) -> float:
    """The estimate for a whole convoy that keeps its order."""
    cost = 0.0
    while state.calls[departure].position != state.calls[unit].position:
        departure = state.calls[departure].next_mate
    for _ in range(state.calls[unit].mates):
        cost += estimate(state, unit, departure)
        if cost == inf:
            return cost
        unit, departure = state.calls[unit].next_mate, state.calls[departure].next_mate
    return cost + parting(
        state, unit, departure, state.calls[unit].next_mate, state.calls[departure].next_mate
    )


@compiled
def _count_convoys_work(state: State, unit: int, whole: bool, sign: int) -> None:
    for _ in range(state.calls[unit].mates if whole else 1):
        count_work(state, unit_of(state, unit), sign)
        unit = state.calls[unit].next_mate


@compiled
def swaps_whole(state: State, unit: int, other: int) -> bool:
    """Whether two units are in convoys of one size that each stay whole."""
    size, ours, theirs = state.calls[unit].mates, state.partner[unit], state.partner[other]
    return (
        size > 1
        and size == state.calls[other].mates == state.calls[ours].mates == state.calls[theirs].mates
        and stays_whole(state, unit, ours)
        and stays_whole(state, other, theirs)
    )


@compiled
def _pairing(state: State, unit: int, departure: int, whole: bool) -> float:
    return _together(state, unit, departure) if whole else alone(state, unit, departure)


@compiled
def _swap_change(state: State, unit: int, other: int) -> float:
    ours, theirs, whole = state.partner[unit], state.partner[other], swaps_whole(state, unit, other)
    _count_convoys_work(state, unit, whole, -1)
    _count_convoys_work(state, other, whole, -1)
    change = _pairing(state, unit, theirs, whole)
    if change < inf:
        change += _pairing(state, other, ours, whole)
    if change < inf:
        before = _pairing(state, unit, ours, whole) + _pairing(state, other, theirs, whole)
        change = change - before if before < inf else 0.0
    _count_convoys_work(state, unit, whole, 1)
    _count_convoys_work(state, other, whole, 1)
    return change


@compiled
def _list_open(state: State, seed: int) -> int:
    """List in `state.shortlist` the nearest calls of the seed's kind of stock that want a partner like it."""
    arriving, units, count = seed < state.rules.units, state.rules.units, 0
    low, high = (units, len(state.calls)) if arriving else (0, units)
    for distance in range(4 * state.tuning.swap_calls):
        for call in (state.calls[seed].opposite + distance, state.calls[seed].opposite - 1 - distance):
            if count < MOST_OPEN and low <= call < high and state.partner[call] == NONE:
                fits = state.accepts[max(call, seed), identity(state, min(call, seed))[0]]
                state.shortlist[count] = call
                count += fits and not state.ruled_out[call]
    return count


@compiled
def _handover_change(state: State, seed: int, other: int, open_calls: int) -> float:
    """The change if an uncovered seed took one of a unit's calls, and the other looked for a new partner."""
    theirs = state.partner[other]
    taken, left = (theirs, other) if seed < state.rules.units else (other, theirs)
    count_work(state, other, -1)
    change = alone(state, min(seed, taken), max(seed, taken))
    if change < inf:
        change -= min(alone(state, other, theirs), change + state.rules.scale)
        gain = 0.0
        for index in range(open_calls):
            call = state.shortlist[index]
            worth = state.calls[call].price + state.calls[left].price
            gain = max(gain, worth - alone(state, min(call, left), max(call, left)))
        change -= gain / 2
    count_work(state, other, 1)
    return change


@compiled
def best_swap(state: State, seed: int) -> int:
    """A unit in the plan to exchange with, or `NONE`."""
    tuning, units = state.tuning, state.rules.units
    partner, best, chosen = state.partner[seed], inf, NONE
    unit = seed if seed < units else partner
    departure = partner if seed < units else seed
    category = NONE if unit == NONE else identity(state, unit)[0]
    open_calls = _list_open(state, seed) if partner == NONE else 0
    # The calls looked at are those of the seed's kind around it, or the partners that it could have.
    centre = seed if partner != NONE else state.calls[seed].opposite
    for call in range(max(centre - tuning.swap_calls, 0), min(centre + tuning.swap_calls, len(state.calls))):
        other, theirs = min(call, state.partner[call]), max(call, state.partner[call])
        if other < 0 or other == unit or (unit != NONE and not state.accepts[theirs, category]):
            continue
        if departure != NONE and not state.accepts[departure, state.itineraries[other].category]:
            continue
        is_too_late = departure != NONE and state.calls[other].earliest >= state.calls[departure].latest
        if is_too_late or (unit != NONE and state.calls[unit].earliest >= state.calls[theirs].latest):
            continue
        if partner == NONE:
            change = _handover_change(state, seed, other, open_calls)
        else:
            change = _swap_change(state, unit, other)
        if change < tuning.swap_limit * state.rules.scale:
            change = blurred(state, change)
            if change < best and may_change(state, other):
                best, chosen = change, other
    return chosen
