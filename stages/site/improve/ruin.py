"""Ways of taking a few related units out of the plan, around one seed call."""

from math import inf

from shunter.clock import DAY
from stages.compiled import compiled
from stages.compiled.random_stream import below, happens, uniform
from stages.site.improve.chains import best_pair, next_in_ring
from stages.site.improve.queue import release
from stages.site.improve.swaps import best_swap, swaps_whole
from stages.site.kernel.paths.gating import FORBIDDEN, guess_call_leg
from stages.site.kernel.planning.templates import planned_mate
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.links import identity
from stages.site.kernel.reservations.pairing import may_pair
from stages.site.kernel.reservations.traffic import bucket_of, find_crossed
from stages.site.kernel.tables.records import NONE, UNLIMITED
from stages.site.kernel.tables.state import STAY_SHIFT, State

OPERATORS = ("fleet", "blockers", "nearby", "parked", "alone", "swap", "ring", "pair")
FLEET, BLOCKERS, NEARBY, PARKED, ALONE, SWAP, RING, PAIR = range(len(OPERATORS))


@compiled
def _release_convoy(state: State, unit: int, with_mates: float) -> None:
    """Release a unit, and perhaps those that it arrives or departs with."""
    departure = NONE if unit < 0 else state.partner[unit]
    if not release(state, unit) or (state.calls[unit].tasks and happens(state.rng, state.tuning.keep_mates)):
        return
    if (state.rules.strict and not state.search.tolerates_parts) or happens(state.rng, with_mates):
        for call in (unit, departure):
            mate = NONE if call == NONE else state.calls[call].next_mate
            while mate != call:
                release(state, unit_of(state, mate))
                mate = state.calls[mate].next_mate


@compiled
def _calls_apart(state: State, seconds: int) -> int:
    """A random distance in the list of calls, mostly short, of up to about so many seconds."""
    return int(uniform(state.rng) ** 2 * max(seconds * len(state.calls) / state.rules.horizon, 8))


@compiled
def _release_occupant(state: State, seed: int, platform: int) -> None:
    """Release a train that is at the platform around the time of the call, if it leaves no room."""
    call, arriving = state.calls[seed], seed < state.rules.units
    time = min(
        max(call.time + (1 if arriving else -1) * below(state.rng, call.ideal_dwell + 1), 0),
        state.rules.horizon,
    )
    index, metres, occupant = state.first_stay[platform, time >> STAY_SHIFT], 0, NONE
    while index != NONE:
        entry = state.stays[index]
        if entry.unit >= 0 and entry.enter <= time <= entry.exit:
            metres, occupant = metres + entry.length, entry.unit
        index = entry.next
    if occupant != NONE:
        length = state.categories[call.category if arriving else state.itineraries[occupant].category].length
        if metres + call.mates * length > state.places[platform].length:
            _release_convoy(state, occupant, 1.0)


@compiled
def _release_blockers(state: State, seed: int) -> None:
    """Clear the way between the boundary and the least obstructed of three platforms."""
    spare, least, call = len(state.itineraries) - 1, inf, state.calls[seed]
    for _ in range(3):
        time = call.time
        if FORBIDDEN <= least < inf and call.earliest < call.latest:
            time = call.earliest + below(state.rng, call.latest - call.earliest + 1)
        weight = guess_call_leg(state, seed, state.steps[spare, 0], time, happens(state.rng, 0.8))
        if weight < least:
            state.steps[spare, 1], least = state.steps[spare, 0], weight
    for index in range(find_crossed(state, state.steps[spare, 1], NONE, NONE)):
        _release_convoy(state, state.crossed[index].unit, state.tuning.with_mates)
    if happens(state.rng, state.tuning.clear_platform):
        _release_occupant(state, seed, max(state.steps[spare, 1].origin, state.steps[spare, 1].place))


@compiled
def _release_nearby(state: State, seed: int, count: int) -> None:
    """Release units that cross the track group next to the platforms within minutes of the call."""
    call, arriving, rng, tuning = state.calls[seed], seed < state.rules.units, state.rng, state.tuning
    corridor = state.corridors[call.first_corridor + below(rng, call.corridors)]
    group = state.hops[corridor.first_hop + (corridor.hops - 1 if arriving else 0)].group
    centre = call.time
    if happens(rng, 0.3):  # Or of its shunting move.
        centre += call.ideal_dwell if arriving else -call.ideal_dwell
    for _ in range(4 * count):
        bucket = bucket_of(state, centre + int((2 * uniform(rng) - 1) * tuning.nearby_seconds))
        if count > 0 and state.move_count[group, bucket]:
            move = state.moves[group, bucket, below(rng, state.move_count[group, bucket])]
            if abs(move.time - centre) <= tuning.nearby_seconds:
                count -= 1
                _release_convoy(state, move.unit, tuning.with_mates)


@compiled
def _offered_partner(state: State, seed: int, unit: int) -> int:
    """The one of a unit's two calls that could be paired with the seed, if it is compatible."""
    if seed < state.rules.units:
        arrival, departure, category = seed, state.partner[unit], identity(state, seed)[0]
    else:
        arrival, departure, category = unit, seed, state.itineraries[unit].category
    if departure == NONE or state.calls[departure].latest <= state.calls[arrival].earliest:
        return NONE
    is_compatible = state.accepts[departure, category] and may_pair(state, arrival, departure)
    return arrival + departure - seed if is_compatible else NONE


@compiled
def _release_fleet(state: State, seed: int, count: int) -> None:
    """Release units that could exchange partners with the seed, mostly from convoys of its size."""
    rng = state.rng
    for _ in range(20 * count):
        distance = _calls_apart(state, state.tuning.fleet_seconds)
        if happens(rng, 0.5):
            call = state.calls[seed].opposite + (distance if seed < state.rules.units else -distance)
        else:
            call = seed + (distance if happens(rng, 0.5) else -distance)
        unit = unit_of(state, call) if 0 <= call < len(state.calls) else NONE
        partner = NONE if unit == NONE else _offered_partner(state, seed, unit)
        if partner != NONE and (state.calls[partner].mates == state.calls[seed].mates or happens(rng, 0.1)):
            _release_convoy(state, unit, state.tuning.with_mates)
            count -= 1
            if not count:
                break


@compiled
def _release_parked(state: State, seed: int, count: int) -> None:
    """Release units that take up a platform or a parking place at the time of the call."""
    last_in = state.calls[seed].opposite if seed >= state.rules.units else seed
    for _ in range(10 * count):
        unit = last_in - _calls_apart(state, DAY // 2)
        if unit < 0 or not count or not state.itineraries[unit].placed:
            continue
        if state.partner[unit] == NONE or state.calls[state.partner[unit]].time > state.calls[seed].time:
            _release_convoy(state, unit, state.tuning.with_mates)
            count -= 1


@compiled
def _suggest(state: State, seed: int, partner: int) -> None:
    """The step is to give the seed this partner. Only partners change, so all legs are worth keeping."""
    state.search.seed, state.search.suggested, state.search.focus = seed, partner, -UNLIMITED


@compiled
def _release_swap(state: State, seed: int) -> bool:
    """Release the seed's unit and the one that it would best exchange with, if there is one."""
    other, unit, search = best_swap(state, seed), unit_of(state, seed), state.search
    if other == NONE:
        return False
    whole = state.partner[seed] != NONE and swaps_whole(state, unit, other)
    _suggest(state, seed, state.partner[other] if seed < state.rules.units else other)
    while whole and state.calls[search.suggested].position != state.calls[seed].position:
        search.suggested = state.calls[search.suggested].next_mate
    _release_convoy(state, unit, 1.0 if whole else state.tuning.swap_mates)
    _release_convoy(state, other, 1.0 if whole else state.tuning.swap_mates)
    return True


@compiled
def _release_ring(state: State, seed: int) -> bool:
    """Release three units, each of which could take the departure of the next."""
    first = unit_of(state, seed)
    second = next_in_ring(state, first, NONE)
    third = NONE if second == NONE else next_in_ring(state, second, first)
    if third == NONE:
        return False
    _suggest(state, seed, state.partner[second] if seed == first else third)
    _release_convoy(state, first, state.tuning.swap_mates)
    _release_convoy(state, second, state.tuning.swap_mates)
    _release_convoy(state, third, state.tuning.swap_mates)
    return True


@compiled
def _release_pair(state: State, seed: int) -> bool:
    """Release the four units of a coupled arrival and a coupled departure that could be one train."""
    other = best_pair(state, seed)
    if other == NONE:
        return False
    _suggest(state, seed, other)
    for call in (seed, other):
        release(state, unit_of(state, state.calls[call].next_mate))
        release(state, unit_of(state, call))
    return True


@compiled
def _pick_operator(state: State, seed: int) -> int:
    tuning, draw, operator = state.tuning, uniform(state.rng), FLEET
    for share in (tuning.ruin_fleet, tuning.ruin_blockers, tuning.ruin_nearby, tuning.ruin_parked):
        draw -= share
        operator += draw > 0
    if operator == FLEET and state.calls[seed].pin != NONE:
        operator = NEARBY
    needs_corridor = BLOCKERS <= operator <= NEARBY
    return FLEET if needs_corridor and not state.calls[seed].corridors else operator


@compiled
def ruin(state: State, seed: int) -> int:
    """Release the seed's unit, or else often its companion, and some others. Returns the operator used."""
    tuning, rng, unit = state.tuning, state.rng, unit_of(state, seed)
    if state.partner[seed] != NONE and state.calls[seed].pin == NONE:
        if state.calls[seed].mates == 2 and happens(rng, tuning.ruin_pair) and _release_pair(state, seed):
            return PAIR
        if happens(rng, tuning.ruin_ring) and _release_ring(state, seed):
            return RING
    if happens(rng, tuning.ruin_swap) and _release_swap(state, seed):
        return SWAP
    if unit != NONE:
        _release_convoy(state, unit, tuning.with_mates)
    elif happens(rng, 0.6):
        _release_convoy(state, planned_mate(state, seed), tuning.with_mates)
    operator = _pick_operator(state, seed)
    if operator == FLEET:
        state.search.focus = -UNLIMITED  # Only partners change: all legs are worth keeping.
        _release_fleet(state, seed, 1 + below(rng, tuning.fleet_units))
        return operator
    state.search.focus = state.calls[seed].time
    if operator == BLOCKERS:
        _release_blockers(state, seed)
    elif operator == NEARBY:
        _release_nearby(state, seed, 1 + below(rng, tuning.nearby_units))
    elif operator == PARKED:
        _release_parked(state, seed, 1 + below(rng, 2))
    if happens(rng, tuning.lend_to_uncovered if unit == NONE else tuning.lend_to_covered):
        _release_fleet(state, seed, 1)
    return operator
