"""Looks for exchanges of departures among three or four units, which no run of good swaps leads to."""

from math import inf

from stages.compiled import compiled
from stages.site.improve.partners import estimate
from stages.site.improve.swaps import alone, blurred, count_work, parting
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.journal import may_change
from stages.site.kernel.reservations.pairing import are_mates
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


@compiled
def _could_take(state: State, unit: int, departure: int) -> bool:
    """A first look, which is much quicker than an estimate."""
    is_in_time = state.calls[unit].earliest < state.calls[departure].latest
    return is_in_time and state.accepts[departure, state.itineraries[unit].category]


@compiled
def _taking(state: State, unit: int, other: int) -> float:
    """The change if a unit took the other's departure in its place."""
    departure = state.partner[other]
    if not _could_take(state, unit, departure):
        return inf
    count_work(state, other, -1)
    change = alone(state, unit, departure)
    if change < inf:
        change -= min(alone(state, other, departure), change + state.rules.scale)
    count_work(state, other, 1)
    return change


@compiled
def next_in_ring(state: State, unit: int, first: int) -> int:
    """The unit whose departure this one would best take, or `NONE`.

    If the `first` has taken this one's, the next must close the ring, by taking the first's.
    """
    tuning, best, chosen, centre = state.tuning, inf, NONE, state.partner[unit]
    so_far = 0.0 if first == NONE else _taking(state, first, unit)
    count_work(state, first, -1)
    for call in range(
        max(centre - tuning.swap_calls, state.rules.units), min(centre + tuning.swap_calls, len(state.calls))
    ):
        other = state.partner[call]
        if other == NONE or call == centre or (first != NONE and call == state.partner[first]):
            continue
        change = so_far + _taking(state, unit, other)
        if first != NONE and change < inf:
            change += _taking(state, other, first)
        if change < tuning.chain_limit * state.rules.scale:
            change = blurred(state, change)
            if change < best and may_change(state, other):
                best, chosen = change, other
    count_work(state, first, 1)
    return chosen


@compiled
def _both(state: State, unit: int, departure: int, other: int, onward: int) -> float:
    """The estimate for two units with their departures, and the coupling that they pay for."""
    cost, calls, rules = estimate(state, unit, departure), state.calls, state.rules
    if cost == inf:
        return cost
    cost += estimate(state, other, onward)
    if calls[unit].next_mate == other and calls[departure].next_mate == onward:
        return cost + parting(state, unit, departure, other, onward)
    cost += rules.disjunction_cost * ((calls[unit].mates > 1) + (calls[other].mates > 1))
    return cost + rules.junction_cost * ((calls[departure].mates > 1) + (calls[onward].mates > 1))


@compiled
def _count_pairs_work(state: State, call: int, sign: int) -> None:
    count_work(state, unit_of(state, call), sign)
    count_work(state, unit_of(state, state.calls[call].next_mate), sign)


@compiled
def _pair_change(state: State, unit: int, departure: int) -> float:
    """The change if a pair took a coupled departure whole, and that one's two units took the pair's."""
    mate, onward = state.calls[unit].next_mate, state.calls[departure].next_mate
    ours, mates = state.partner[unit], state.partner[mate]
    one, other = state.partner[departure], state.partner[onward]
    if min(mates, other) == NONE or are_mates(state, unit, one) or are_mates(state, unit, other):
        return inf
    _count_pairs_work(state, unit, -1)
    _count_pairs_work(state, departure, -1)
    change = _both(state, unit, departure, mate, onward)
    if change < inf:
        change += min(_both(state, one, ours, other, mates), _both(state, one, mates, other, ours))
    if change < inf:
        before = _both(state, unit, ours, mate, mates) + _both(state, one, departure, other, onward)
        change = change - before if before < inf else 0.0
    _count_pairs_work(state, unit, 1)
    _count_pairs_work(state, departure, 1)
    return change


@compiled
def best_pair(state: State, seed: int) -> int:
    """For one of two coupled calls, the partner with which the pair would best stay whole, or `NONE`."""
    tuning, best, chosen, centre = state.tuning, inf, NONE, state.partner[seed]
    low, high = (state.rules.units, len(state.calls)) if seed < state.rules.units else (0, state.rules.units)
    for call in range(max(centre - tuning.pair_calls, low), min(centre + tuning.pair_calls, high)):
        is_alike = state.calls[call].mates == 2 and state.calls[call].position == state.calls[seed].position
        unit, departure = min(seed, call), max(seed, call)
        if not is_alike or state.partner[call] == NONE or not _could_take(state, unit, departure):
            continue
        change = _pair_change(state, unit, departure)
        if change < tuning.chain_limit * state.rules.scale:
            change = blurred(state, change)
            if change < best and may_change(state, unit_of(state, call)):
                best, chosen = change, call
    return chosen
