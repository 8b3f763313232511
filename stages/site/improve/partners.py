"""Ranks the partners that a call could have by a cheap, noisy estimate of what each would cost."""

from math import inf

from shunter.clock import DAY
from stages.compiled import compiled
from stages.compiled.random_stream import uniform
from stages.site.improve.queue import is_open
from stages.site.kernel.planning.templates import former_row, planned_mate
from stages.site.kernel.reservations.ledger import reuses_met
from stages.site.kernel.reservations.links import identity, next_to_be_maintained, range_ahead
from stages.site.kernel.reservations.pairing import may_pair
from stages.site.kernel.reservations.shadow_prices import work_price
from stages.site.kernel.tables.records import DISTANCE, NONE
from stages.site.kernel.tables.state import State

NEAR_CALLS = 600


@compiled
def _cheapest_day(state: State, begin: int, end: int) -> float:
    price = inf
    for day in range(begin // DAY, min(end // DAY + 1, len(state.work_done))):
        if state.work_done[day] < state.work_quota[day]:
            price = min(price, work_price(state, day, 1))
    return price


@compiled
def _work_saved(state: State, departure: int, kind: int, spare: int) -> float:
    """The worth of the next operation down the links, if so much spare range makes it needless."""
    unit = next_to_be_maintained(state, departure, kind)
    if unit == NONE or spare < range_ahead(state, state.partner[unit], kind):
        return 0.0
    return state.tuning.saving_estimate * state.rules.scale


@compiled
def maintenance_estimate(state: State, unit: int, departure: int) -> tuple[float, int]:
    """The cost in maintenance, now or down the links, and the operations that are worth doing early."""
    category, distance, time = identity(state, unit)
    details, begin, end = (
        state.categories[category],
        state.calls[unit].earliest,
        state.calls[departure].latest,
    )
    cost, early = 0.0, 0
    for kind in range(2):
        left, required = distance if kind == DISTANCE else time, state.calls[departure].ranges[kind]
        ahead = range_ahead(state, departure, kind)
        if left >= ahead:
            cost -= _work_saved(state, departure, kind, left - ahead)
            continue
        price = inf
        if (
            end - begin >= details.work_time[kind] + 2 * state.rules.min_resource_time
            and details.full[kind] >= required
        ):
            price = (
                _cheapest_day(state, begin, end - details.work_time[kind])
                + state.rules.range_cost[kind] * left
            )
        stranding = inf if left < required else state.tuning.strand_estimate * state.rules.scale
        if price < stranding:
            end -= details.work_time[kind]
            early |= 1 << kind
            cost -= _work_saved(state, departure, kind, details.full[kind] - ahead)
        cost += min(price, stranding)
    return cost, early


@compiled
def _stands_with(state: State, unit: int, other: int) -> bool:
    return 0 <= other < state.rules.units and state.calls[other].start_place == state.calls[unit].start_place


@compiled
def _fit_in_row(state: State, unit: int, departure: int) -> float:
    """From 0 to 1. A long train of standing units needs them in the order in which they stand."""
    leaving, nearest, mate = state.calls[departure], NONE, state.calls[departure].next_mate
    while mate != departure:
        if state.partner[mate] != NONE and (nearest == NONE or state.calls[mate].position < leaving.position):
            nearest = mate
        mate = state.calls[mate].next_mate
    if nearest != NONE:
        apart = abs(state.calls[nearest].position - leaving.position)
        return 1 / (1 + abs(abs(state.partner[nearest] - unit) - apart))
    for way in (1, -1):
        first = unit - way * leaving.position
        if _stands_with(state, unit, first) and _stands_with(state, unit, first + way * (leaving.mates - 1)):
            return 1.0
    return 0.0


@compiled
def _coupling_estimate(state: State, unit: int, departure: int) -> float:
    """Convoys should stay whole, each unit in its position."""
    arrival, leaving = state.calls[unit], state.calls[departure]
    if arrival.mates == leaving.mates == 1:
        return 0.0
    price = state.tuning.split_estimate * state.rules.scale
    if leaving.mates > 2 and arrival.start_place != NONE:
        return price * (1.5 - _fit_in_row(state, unit, departure))
    mate_in, mate_out = planned_mate(state, unit), planned_mate(state, departure)
    if mate_in != NONE and mate_in == mate_out:
        return -price
    if mate_in == mate_out and arrival.mates == leaving.mates:
        return 0.0 if arrival.position == leaving.position else price
    return price * ((arrival.mates > 1) + (leaving.mates > 1))


@compiled
def _prefer_one_platform(state: State, unit: int, departure: int) -> bool:
    for area in range(state.prefers.shape[1]):
        if state.prefers[unit, area] & state.prefers[departure, area]:
            return True
    return False


@compiled
def estimate(state: State, unit: int, departure: int) -> float:
    """What a pairing would cost, coupling aside."""
    arrival, leaving, rules, tuning = state.calls[unit], state.calls[departure], state.rules, state.tuning
    wait = leaving.time - arrival.time
    if leaving.latest - arrival.earliest < rules.min_resource_time or not may_pair(state, unit, departure):
        return inf
    if not state.accepts[departure, identity(state, unit)[0]]:
        return inf
    cost, works = maintenance_estimate(state, unit, departure)
    spare = wait - arrival.ideal_dwell - leaving.ideal_dwell
    handling = tuning.shunt_estimate * rules.scale + 2 * rules.shunt_cost
    handling += rules.dwell_cost * max(tuning.shunting_time - spare, 0)
    if not works and wait <= max(arrival.max_dwell, leaving.max_dwell):
        platform = 0.0 if _prefer_one_platform(state, unit, departure) else rules.platform_cost
        handling = min(handling, rules.dwell_cost * abs(spare) + platform)
    cost += handling
    if arrival.earliest < arrival.latest and wait < rules.reversal_time:
        cost += leaving.retime_price * (rules.reversal_time - wait) + tuning.move_price * rules.scale
    cost += tuning.waiting_estimate * rules.scale * wait / 3600
    return cost - rules.reuse_cost * reuses_met(state, unit, departure)


@compiled
def _merit(state: State, call: int, partner: int) -> float:
    """What a partner is worth in itself."""
    if call == state.search.seed and partner == state.search.suggested:
        return 4 * state.rules.scale
    former, share = former_row(state, call), 0.0
    if former != NONE and (
        partner == former - state.rules.units or partner == state.itineraries[former].departure
    ):
        share = state.tuning.old_partner if state.search.focus >= 0 else 0.0
    elif partner < state.rules.units and state.itineraries[partner].placed:
        return state.tuning.parked_partner * state.rules.scale
    return share * state.rules.scale + state.urgency[partner]


@compiled
def is_far(state: State, calls: int, seconds: int) -> bool:
    """Whether a wait spans too much to be considered. On a quiet site none does."""
    return calls > NEAR_CALLS and seconds > state.tuning.longest_wait


@compiled
def _insert(state: State, count: int, partner: int, cost: float) -> int:
    """Put a partner in its place on the shortlist, and return the new length."""
    rank = count
    while rank > 0 and state.estimates[rank - 1] > cost:
        state.shortlist[rank] = state.shortlist[rank - 1]
        state.estimates[rank] = state.estimates[rank - 1]
        rank -= 1
    state.shortlist[rank], state.estimates[rank] = partner, cost
    return min(count + 1, len(state.shortlist) - 1)


@compiled
def shortlist(state: State, call: int) -> int:
    """List the most promising partners in `state.shortlist`, best first, and return their number."""
    way, end = (1, len(state.calls)) if call < state.rules.units else (-1, -1)
    first, count = state.calls[call].opposite, 0
    if state.calls[call].pin != NONE and not state.calls[call].is_loose:
        first, end = state.calls[call].pin, state.calls[call].pin + way
    for partner in range(first, end, way):
        if state.partner[partner] != NONE or state.ruled_out[partner]:
            continue
        if is_far(state, abs(partner - first), abs(state.calls[partner].time - state.calls[call].time)):
            break
        cost = estimate(state, min(call, partner), max(call, partner))
        if cost < inf and is_open(state, partner):
            cost += _coupling_estimate(state, min(call, partner), max(call, partner))
            noise = state.tuning.estimate_noise * state.rules.scale * uniform(state.rng)
            count = _insert(state, count, partner, cost + noise - _merit(state, call, partner))
    return count
