"""Ways of taking a few related units out of the plan, around one seed call."""

from math import inf

from shunter.clock import DAY
from stages.compiled import compiled
from stages.compiled.bits import any_of
from stages.compiled.chance import below, happens, uniform
from stages.site.improve.queue import release, unit_of
from stages.site.kernel.donors import planned_mate
from stages.site.kernel.gating import choose_least_conflict
from stages.site.kernel.ledger import works_of
from stages.site.kernel.links import identity
from stages.site.kernel.records import NONE
from stages.site.kernel.state import State
from stages.site.kernel.traffic import bucket_of, find_crossed

BLOCKERS, NEARBY, FLEET, ALONE = range(4)
PARKED = 4
OPERATORS = ("blockers", "nearby", "fleet", "alone", "parked")


@compiled
def _release_convoy(state: State, unit: int) -> None:
    """Release a unit, usually with those that it arrives or departs with."""
    departure = NONE if unit < 0 else state.partner[unit]
    if release(state, unit) and happens(state.dice, state.tuning.with_mates):
        for call in (unit, departure):
            mate = NONE if call == NONE else state.calls[call].next_mate
            while mate != call:
                release(state, unit_of(state, mate))
                mate = state.calls[mate].next_mate


@compiled
def _release_blockers(state: State, seed: int) -> None:
    """Clear the way between the boundary and one of the less obstructed platforms."""
    call, arriving = state.calls[seed], seed < state.rules.units
    spare = len(state.itineraries) - 1
    leg, best, least = state.steps[spare, 0], state.steps[spare, 1], inf
    for _ in range(3):
        leg.corridor = call.first_corridor + below(state.dice, call.corridors)
        corridor = state.corridors[leg.corridor]
        area = corridor.destination if arriving else corridor.origin
        members = (1 << state.areas[area].places) - 1
        if happens(state.dice, 0.8):
            members = members & state.prefers[seed, area] or members
        platform = state.areas[area].first_place + any_of(state.dice, members)
        leg.start = call.time - corridor.duration if arriving else call.time
        leg.origin, leg.place = (NONE, platform) if arriving else (platform, NONE)
        weight = choose_least_conflict(state, leg, 1.0)
        if weight < least:
            state.steps[spare, 1], least = leg, weight
    crossed = min(find_crossed(state, best, NONE, NONE), len(state.shortlist))
    for index in range(crossed):
        state.shortlist[index] = state.crossed[index].unit
    for index in range(crossed):
        _release_convoy(state, state.shortlist[index])


@compiled
def _release_nearby(state: State, seed: int, count: int) -> None:
    """Release units that cross the track group next to the platforms within minutes of the call."""
    call, arriving, dice = state.calls[seed], seed < state.rules.units, state.dice
    corridor = state.corridors[call.first_corridor + below(dice, call.corridors)]
    group = state.hops[corridor.first_hop + (corridor.hops - 1 if arriving else 0)].group
    centre = call.time
    if happens(dice, 0.3):
        centre += call.ideal_dwell if arriving else -call.ideal_dwell
    for _ in range(4 * count):
        bucket = bucket_of(state, centre + int((2 * uniform(dice) - 1) * state.tuning.ruin_seconds))
        if count > 0 and state.move_count[group, bucket]:
            move = state.moves[group, bucket, below(dice, state.move_count[group, bucket])]
            if abs(move.time - centre) <= state.tuning.ruin_seconds:
                count -= 1
                _release_convoy(state, move.unit)


@compiled
def _could_swap(state: State, seed: int, unit: int) -> bool:
    """Whether the seed could take this unit's departure, or be served by this unit."""
    if seed >= state.rules.units:
        return (
            state.accepts[seed, state.itineraries[unit].category]
            and state.calls[unit].time < state.calls[seed].time
        )
    departure = state.partner[unit]
    if departure == NONE:
        return False
    return (
        state.accepts[departure, identity(state, seed)[0]]
        and state.calls[departure].time > state.calls[seed].time
    )


@compiled
def _release_fleet(state: State, seed: int, count: int) -> None:
    """Release units that could change places with the seed's."""
    units, dice = state.rules.units, state.dice
    for _ in range(20 * count):
        distance = int(uniform(dice) ** 2 * state.tuning.ruin_hours * len(state.calls) / state.rules.horizon)
        if happens(dice, 0.5):
            call = state.calls[seed].opposite + (distance if seed < units else -distance)
        else:
            call = seed + (distance if happens(dice, 0.5) else -distance)
        unit = unit_of(state, call) if 0 <= call < len(state.calls) else NONE
        if unit != NONE and _could_swap(state, seed, unit):
            other = unit if seed >= units or state.partner[unit] == NONE else state.partner[unit]
            if state.calls[other].mates != state.calls[seed].mates and happens(dice, state.tuning.alike):
                continue
            _release_convoy(state, unit)
            count -= 1
            if not count:
                break


@compiled
def _release_parked(state: State, seed: int, count: int) -> None:
    """Release units that stand at a platform, or in a parking place, at the time of the call."""
    dice, time = state.dice, min(max(state.calls[seed].time, 0), state.rules.horizon)
    for _ in range(10 * count):
        unit = state.calls[seed].opposite if seed >= state.rules.units else seed
        unit -= int(uniform(dice) ** 2 * DAY * state.rules.units / state.rules.horizon)
        if unit >= 0 and state.itineraries[unit].placed and count:
            if state.partner[unit] == NONE or state.calls[state.partner[unit]].time > time:
                _release_convoy(state, unit)
                count -= 1


@compiled
def _release_maintained(state: State, seed: int) -> None:
    """Free some of the quota."""
    first = state.calls[seed].opposite if seed >= state.rules.units else seed
    for _ in range(12):
        unit = first + int((uniform(state.dice) - 0.7) * DAY * state.rules.units / state.rules.horizon)
        if 0 <= unit < state.rules.units and state.itineraries[unit].placed and works_of(state, unit):
            release(state, unit)
            return


@compiled
def ruin(state: State, seed: int) -> int:
    """Release the seed's unit and some others. Returns the operator used."""
    tuning, dice = state.tuning, state.dice
    was_covered, draw = unit_of(state, seed) != NONE, uniform(dice)
    _release_convoy(state, unit_of(state, seed))
    if not was_covered and happens(dice, tuning.x2):
        _release_convoy(state, planned_mate(state, seed))
    state.search.focus = state.calls[seed].time
    operator = ALONE
    if draw < tuning.ruin_fleet or not state.calls[seed].corridors:
        operator = FLEET
        _release_fleet(state, seed, 1 + below(dice, 2))
        state.search.focus = -tuning.focus_width
    elif draw < tuning.ruin_fleet + tuning.ruin_blockers:
        operator = BLOCKERS
        _release_blockers(state, seed)
    elif draw < tuning.ruin_fleet + tuning.ruin_blockers + tuning.ruin_nearby:
        operator = NEARBY
        _release_nearby(state, seed, 1 + below(dice, tuning.ruin_size))
    elif draw < tuning.ruin_fleet + tuning.ruin_blockers + tuning.ruin_nearby + tuning.ruin_parked:
        operator = PARKED
        _release_parked(state, seed, 1 + below(dice, 2))
    if not was_covered and happens(dice, tuning.ruin_work):
        _release_maintained(state, seed)
    if not was_covered and operator != FLEET and happens(dice, tuning.x1):
        _release_fleet(state, seed, 1)
    return operator
