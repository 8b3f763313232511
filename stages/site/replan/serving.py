"""Serves one call again, trying the smallest change first."""

from math import inf

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens
from stages.site.improve.partners import shortlist
from stages.site.improve.queue import push
from stages.site.improve.screening import has_a_way
from stages.site.kernel.planning.planner import book_draft, plan, prepare
from stages.site.kernel.planning.templates import planned_mate
from stages.site.kernel.reservations.booking import book, copy_itinerary
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.journal import cancel, mark_stale, may_change
from stages.site.kernel.reservations.ledger import works_of
from stages.site.kernel.reservations.pairing import may_pair
from stages.site.kernel.reservations.past import is_unchanged, reference
from stages.site.kernel.reservations.restoring import restore
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State
from stages.site.replan.job import Job, stays_of

DRAFTS = 4
PARTNERS = 2


@compiled
def _choose_head(state: State, job: Job) -> None:
    """Keep the start of the unit's old itinerary up to some stay, or ride with a companion that far."""
    request, unit = state.request, state.request.unit
    row, mate, frozen = reference(state, unit), planned_mate(state, unit), state.frozen[unit]
    has_own = stays_of(state, row) > 0 and not job.old_service[unit].is_outdated
    if mate != NONE and (not has_own or happens(state.rng, 0.4 if frozen else 0.7)):
        row = mate
    elif not has_own or (not frozen and mate == NONE and happens(state.rng, 0.25)):
        request.head, request.head_steps = NONE, 0
        return
    least = max(frozen, 1)
    if stays_of(state, row) < least:
        row = reference(state, unit)
    request.head, request.head_steps = row, least + below(state.rng, stays_of(state, row) - least + 1)


@compiled
def _choose_tail(state: State, job: Job) -> None:
    """From soon after the head, do as a companion does, or as was planned for the departure."""
    request, departure = state.request, state.request.departure
    former = request.unit if departure == NONE else job.old_service[departure].unit
    row = NONE if departure == NONE else planned_mate(state, departure)
    is_shared, request.tail, request.tail_step = row != NONE, NONE, 0
    if not is_shared:
        if former == NONE or not job.old_itinerary[former].ends_well:
            return
        row = reference(state, former)
    if state.itineraries[row].departure != departure and not is_shared:
        return
    ready = state.calls[request.unit].time
    if request.head != NONE:
        ready = max(
            state.steps[request.head, request.head_steps - 1].enter, state.free_from[request.unit] - 1
        )
    step, steps = 1, state.itineraries[row].steps
    while step < steps and (state.steps[row, step].start <= ready or happens(state.rng, 0.4)):
        step += 1
    if step < steps or is_shared:
        request.tail, request.tail_step = row, min(step, steps - 1)


@compiled
def keep_platform(state: State, job: Job, call: int) -> int:
    """Bar the call from the others next to its old platform. Returns what `reopen_platforms` needs."""
    platform = NONE if call == NONE or not state.calls[call].corridors else job.old_service[call].platform
    if platform == NONE or state.places[platform].area >= state.may_use.shape[1]:
        return 0
    area = state.places[platform].area
    allowed, own = state.may_use[call, area], 1 << (platform - state.areas[area].first_place)
    if not allowed & own:
        return 0
    state.may_use[call, area] = own
    return allowed


@compiled
def reopen_platforms(state: State, job: Job, call: int, allowed: int) -> None:
    if allowed:
        state.may_use[call, state.places[job.old_service[call].platform].area] = allowed


@compiled
def _wait_to_leave(state: State, job: Job, unit: int) -> int:
    """A unit on site may have to be cut or joined first, which the planner would do in the past."""
    free_from, rules = state.free_from[unit], state.rules
    if not state.frozen[unit]:
        return free_from
    if happens(state.rng, 0.7):
        free_from = max(free_from, state.search.frozen_until)
    if state.next_coupled[unit] != unit and happens(state.rng, 0.5):
        mate = state.next_coupled[unit]
        free_from = max(free_from, state.free_from[mate])  # A job of its companion's may be under way.
        free_from += (1 + below(state.rng, 2)) * rules.disjunction_time
    return free_from


@compiled
def _adjust(state: State, job: Job, unit: int, departure: int) -> bool:
    """One draft that keeps much of what was planned."""
    rng, request, free_from = state.rng, state.request, state.free_from[unit]
    prepare(state, unit, departure, works_of(state, reference(state, unit)) if happens(rng, 0.8) else 0)
    _choose_head(state, job)
    _choose_tail(state, job)
    if happens(rng, 0.2):
        request.units_in = request.units_out = 1
    request.direct = state.calls[unit].through or happens(rng, 0.7)
    request.spares_workshops = happens(rng, 0.7)
    request.moves_calls = state.calls[unit].earliest < state.calls[unit].latest and happens(rng, 0.2)
    state.search.loose_calls = happens(rng, 0.15)
    arriving = keep_platform(state, job, unit) if happens(rng, 0.5) else 0
    leaving = keep_platform(state, job, departure) if happens(rng, 0.5) else 0
    later = _wait_to_leave(state, job, unit)
    if later > free_from and not _has_work_between(state, unit, free_from, later):
        state.free_from[unit] = later
    is_booked = book_draft(state, inf)
    state.free_from[unit] = free_from
    reopen_platforms(state, job, unit, arriving)
    reopen_platforms(state, job, departure, leaving)
    if is_booked:
        mark_stale(state, departure)
    return is_booked


@compiled
def _has_work_between(state: State, unit: int, begin: int, end: int) -> bool:
    stay = state.steps[reference(state, unit), state.frozen[unit] - 1]
    return stay.work_day != NONE and begin <= stay.work_from < end


@compiled
def _pair(state: State, job: Job, unit: int, departure: int) -> bool:
    """Plan a unit for a departure, or for none. A parked unit that cannot be planned stays parked."""
    if not may_pair(state, unit, departure):
        return False
    was_parked, backup = state.itineraries[unit].placed, len(state.itineraries) - 2
    if was_parked:
        cancel(state, unit)
        copy_itinerary(state, unit, backup)
    for _ in range(DRAFTS):
        if _adjust(state, job, unit, departure):
            return True
    if happens(state.rng, 0.5) and plan(state, unit, departure, 0, state.tuning.attempts):
        return True
    if was_parked:
        copy_itinerary(state, backup, unit)
        state.search.must_undo |= not book(state, unit, True)
    return False


@compiled
def _is_promising(state: State, call: int) -> bool:
    """False for a call that has no path, even if the other trains' gates could be moved."""
    if unit_of(state, call) != NONE or planned_mate(state, call) != NONE:
        return True
    return has_a_way(state, call) or happens(state.rng, 0.3)


@compiled
def _find_partner(state: State, job: Job, call: int) -> bool:
    tries = PARTNERS
    for rank in range(shortlist(state, call)):
        partner = state.shortlist[rank]
        if tries and happens(state.rng, 0.8) and _is_promising(state, partner):
            tries -= 1
            if _pair(state, job, min(call, partner), max(call, partner)):
                return True
    return False


@compiled
def _serve(state: State, job: Job, call: int, afresh: bool) -> bool:
    unit = call if call < state.rules.units else job.old_service[call].unit
    if call == unit and not may_change(state, unit):
        return False
    if unit != NONE and not state.itineraries[unit].placed and may_change(state, unit):
        row, saved = reference(state, unit), state.rules.units + unit
        if (not afresh or happens(state.rng, 0.9)) and restore(state, unit, row):
            return True
        was_served = call == unit or state.itineraries[saved].departure == call
        if was_served and not afresh and restore(state, unit, saved):
            return True
        departure = state.itineraries[row].departure if state.itineraries[row].steps else NONE
        chance = 0.5 if departure == NONE else 0.85 * (state.partner[departure] == NONE)
        if happens(state.rng, chance) and _pair(state, job, unit, departure):
            return True
    if _is_promising(state, call) and _find_partner(state, job, call):
        return True
    return call == unit and _pair(state, job, unit, NONE)


@compiled
def _queue_if_lost(state: State, job: Job, call: int) -> None:
    if call != NONE and job.old_service[call].is_wanted and unit_of(state, call) == NONE:
        push(state, call)


@compiled
def serve(state: State, job: Job, call: int, afresh: bool) -> bool:
    """Serve an uncovered call, and queue the wanted calls that may have waited for that.

    With `afresh`, an itinerary that this step has removed is not simply taken again.
    """
    if not _serve(state, job, call, afresh):
        return False
    unit = unit_of(state, call)
    departure = state.partner[unit]
    if departure != NONE:
        _queue_if_lost(state, job, state.calls[departure].link)
        _queue_if_lost(state, job, state.calls[departure].next_mate)
    _queue_if_lost(state, job, state.calls[unit].next_mate)
    return True


@compiled
def park(state: State, job: Job, unit: int) -> None:
    if job.old_service[unit].is_wanted and not state.itineraries[unit].placed and may_change(state, unit):
        _pair(state, job, unit, NONE)


@compiled
def put_back_if_free(state: State, unit: int) -> None:
    """A unit whose gates or times were moved aside may find its old ones free after all."""
    row, backup = reference(state, unit), len(state.itineraries) - 2
    old, new = state.itineraries[row], state.itineraries[unit]
    if not (old.placed and new.placed) or old.departure != new.departure or is_unchanged(state, unit):
        return
    cancel(state, unit)
    copy_itinerary(state, unit, backup)
    if not restore(state, unit, row):
        copy_itinerary(state, backup, unit)
        state.search.must_undo |= not book(state, unit, True)
