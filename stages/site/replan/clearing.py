"""Ways of taking out of the plan a few units that may be in a call's way."""

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens, uniform
from stages.site.improve.queue import release
from stages.site.improve.ruin import ruin
from stages.site.kernel.paths.gating import guess_call_leg
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.jobs import team_of
from stages.site.kernel.reservations.past import reference
from stages.site.kernel.reservations.traffic import bucket_of, find_crossed
from stages.site.kernel.tables.records import NONE, UNLIMITED
from stages.site.kernel.tables.state import STAY_SHIFT, State
from stages.site.replan.job import Job
from stages.site.replan.serving import keep_platform, reopen_platforms

NEAR = 900
"""Seconds."""


@compiled
def _release_convoy(state: State, job: Job, unit: int) -> bool:
    """Release a unit, and mostly also those that it arrives, stands or departs with."""
    departure = NONE if unit < 0 else state.partner[unit]
    if not release(state, unit):
        return False
    if state.rules.strict or happens(state.rng, 0.75):
        for call in (unit, departure):
            mate = NONE if call == NONE else state.calls[call].next_mate
            while mate != call:
                release(state, unit_of(state, mate))
                mate = state.calls[mate].next_mate
        mate = state.next_coupled[unit]
        while mate != unit:
            release(state, mate)
            mate = state.next_coupled[mate]
    return True


@compiled
def _release_occupant(state: State, job: Job, place: int, begin: int, end: int) -> bool:
    for bucket in range(max(begin, 0) >> STAY_SHIFT, (min(end, state.rules.horizon) >> STAY_SHIFT) + 1):
        index = state.first_stay[place, bucket]
        while index != NONE:
            stay = state.stays[index]
            index = stay.next
            if stay.enter <= end and stay.exit >= begin and _release_convoy(state, job, stay.unit):
                return True
    return False


@compiled
def _clear_a_platform(state: State, job: Job, call: int) -> None:
    """Release the units on one platform at the time of the call, and those that cross the way to it."""
    details, leg = state.calls[call], state.steps[len(state.itineraries) - 1, 0]
    allowed = keep_platform(state, job, call) if happens(state.rng, 0.3) else 0
    guess_call_leg(state, call, leg, details.time, happens(state.rng, 0.5))
    reopen_platforms(state, job, call, allowed)
    for index in range(find_crossed(state, leg, NONE, NONE)):
        _release_convoy(state, job, state.crossed[index].unit)
    dwell = details.ideal_dwell + below(state.rng, NEAR)
    begin = details.time - (0 if call < state.rules.units else dwell)
    for _ in range(2):
        _release_occupant(state, job, max(leg.origin, leg.place), begin - state.rules.slack, begin + dwell)


@compiled
def _release_passing(state: State, job: Job, time: int, count: int) -> None:
    """Release units that move at about this time."""
    for _ in range(8 * count):
        group = below(state.rng, len(state.move_count))
        bucket = bucket_of(state, time + below(state.rng, 2 * NEAR) - NEAR)
        if count > 0 and state.move_count[group, bucket]:
            move = state.moves[group, bucket, below(state.rng, state.move_count[group, bucket])]
            count -= _release_convoy(state, job, move.unit)


@compiled
def _release_rival_for_a_team(state: State, job: Job, unit: int) -> None:
    """Release a unit that has a team of this one's at about the time when this one had it."""
    old = state.itineraries[reference(state, unit)]
    own = below(state.rng, old.jobs)
    team, time = team_of(state, old, own), old.job_start[own] + below(state.rng, 8 * NEAR) - 2 * NEAR
    nearest, distance = NONE, UNLIMITED
    for other in range(state.rules.units if team != NONE else 0):
        rival = state.itineraries[other]
        for index in range(rival.jobs if rival.placed else 0):
            start = rival.job_start[index]
            if (
                team_of(state, rival, index) == team
                and start >= state.free_from[other]
                and abs(start - time) < distance
            ):
                nearest, distance = other, abs(start - time)
    _release_convoy(state, job, nearest)


@compiled
def _release_changed(state: State, job: Job, time: int, count: int) -> None:
    """Release units that have changed, each the nearest in time of a few."""
    for _ in range(count if job.totals.changed else 0):
        nearest, distance = NONE, UNLIMITED
        for _ in range(1 + job.totals.changed // 4):
            unit = job.changed[below(state.rng, job.totals.changed)]
            for step in range(state.itineraries[unit].steps if state.itineraries[unit].placed else 0):
                if abs(state.steps[unit, step].start - time) < distance:
                    nearest, distance = unit, abs(state.steps[unit, step].start - time)
        _release_convoy(state, job, nearest)


@compiled
def _moment(state: State, job: Job, call: int) -> int:
    """When the call's trouble may lie: at the call, where its train was hit, or at one of its moves."""
    unit, time = job.old_service[call].unit, state.calls[call].time
    if unit != NONE and job.old_itinerary[unit].hit_at > -UNLIMITED and happens(state.rng, 0.5):
        time = job.old_itinerary[unit].hit_at
    elif unit != NONE and happens(state.rng, 0.5):
        row = reference(state, unit)
        time = state.steps[row, below(state.rng, state.itineraries[row].steps)].start
    return max(time, state.search.frozen_until)


@compiled
def _release_old_partner(state: State, job: Job, call: int) -> None:
    """Release the unit that used to take this departure, or that now takes this unit's."""
    unit, row = job.old_service[call].unit, reference(state, call)
    if call == unit and state.itineraries[row].departure != NONE:
        unit = state.partner[state.itineraries[row].departure]
    _release_convoy(state, job, unit)


@compiled
def clear_the_way(state: State, job: Job, call: int) -> None:
    rng, time, is_served = state.rng, _moment(state, job, call), unit_of(state, call) != NONE
    is_ahead = state.calls[call].time >= state.free_from[max(job.old_service[call].unit, 0)]
    draw = uniform(rng)
    _release_convoy(state, job, unit_of(state, call))
    if happens(rng, 0.5):
        _release_convoy(state, job, unit_of(state, state.calls[call].next_mate))
        _release_old_partner(state, job, call)
    state.search.focus, old_unit = -UNLIMITED, job.old_service[call].unit
    if old_unit != NONE and state.itineraries[reference(state, old_unit)].jobs and happens(rng, 0.4):
        _release_rival_for_a_team(state, job, old_unit)
    if happens(rng, 0.6 if is_served else 0.3):
        _release_changed(state, job, time, 1 + below(rng, 3))
    if draw < (0.5 if is_served else 0.15):
        return
    draw = uniform(rng)
    if is_ahead and draw < 0.45:
        ruin(state, call)
    elif is_ahead and draw < 0.75 and state.calls[call].corridors:
        _clear_a_platform(state, job, call)
    else:
        _release_passing(state, job, time, 1 + below(rng, 3))
        if happens(rng, 0.5):
            _release_occupant(state, job, below(rng, len(state.places)), time, time + NEAR)
