"""Covers the queued calls again, one at a time."""

from stages.compiled import compiled
from stages.compiled.random_stream import happens
from stages.site.improve.partners import is_far, maintenance_estimate, shortlist
from stages.site.improve.queue import is_open, push, release
from stages.site.improve.screening import has_a_way
from stages.site.kernel.planning.planner import plan
from stages.site.kernel.planning.templates import planned_mate
from stages.site.kernel.reservations.booking import copy_itinerary
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.jobs import price_of_tasks
from stages.site.kernel.reservations.journal import admit, cancel, in_stretch, score, touch
from stages.site.kernel.reservations.links import has_needless_work, inherit
from stages.site.kernel.reservations.settle import next_stranded, settle
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


@compiled
def _pair(state: State, unit: int, departure: int) -> bool:
    """Plan a unit for a departure. A parked unit that cannot be planned stays parked."""
    was_parked, backup = state.itineraries[unit].placed, len(state.itineraries) - 2
    if was_parked:
        cancel(state, unit)
        copy_itinerary(state, unit, backup)
    _, early = maintenance_estimate(state, unit, departure)
    works = early if happens(state.rng, state.tuning.preventive) else 0
    if plan(state, unit, departure, works, state.tuning.attempts):
        return True
    if was_parked:
        copy_itinerary(state, backup, unit)
        inherit(state, unit)
        admit(state, unit)
    return False


@compiled
def _is_promising(state: State, call: int) -> bool:
    return unit_of(state, call) != NONE or planned_mate(state, call) != NONE or has_a_way(state, call)


@compiled
def _cover(state: State, call: int) -> bool:
    if not _is_promising(state, call):
        return False
    tries = state.tuning.partners
    for rank in range(shortlist(state, call)):
        if not _is_promising(state, state.shortlist[rank]):
            continue
        if not tries:
            break
        tries -= 1
        unit, departure = min(call, state.shortlist[rank]), max(call, state.shortlist[rank])
        if _pair(state, unit, departure):
            for member in (unit, departure):
                mate = state.calls[member].next_mate
                if state.partner[mate] == NONE:
                    push(state, mate)
            return True
        if call == state.search.seed:
            state.search.must_undo = True  # The swap has failed, and undoing is quicker than planning back.
            break
    return False


@compiled
def _park_leftovers(state: State) -> None:
    """Only late arrivals: an early one would take a place for too long, and is left to the last stage."""
    index, horizon = 0, state.rules.horizon
    while index < state.search.touched:
        unit = state.touched[index]
        index += 1
        time = state.calls[unit].time
        is_late = not is_far(state, state.rules.units - unit, horizon - time)
        is_due = not state.itineraries[unit].placed and (is_late or state.frozen[unit] > 0)
        if (
            is_due
            and in_stretch(state, time, horizon)
            and plan(state, unit, NONE, 0, state.tuning.attempts // 2)
        ):
            mate = state.calls[unit].next_mate
            if not state.itineraries[mate].placed:
                touch(state, mate)


@compiled
def _release_needless_work(state: State) -> bool:
    """A swap may have given a linked train more range than it had. Says whether any unit was released."""
    for index in range(state.search.touched):
        unit = state.touched[index]
        is_linked = state.itineraries[unit].placed and state.calls[unit].link != NONE
        if is_linked and has_needless_work(state, unit):
            release(state, unit)
    return state.search.queued > 0


@compiled
def _possible_gain(state: State) -> float:
    """The most that covering the rest of the queue could plausibly gain."""
    gain = 0.0
    for index in range(state.search.queued):
        call = state.queue[index]
        if unit_of(state, call) == NONE:
            gain += (
                state.calls[call].price + state.urgency[call] + price_of_tasks(state, state.calls[call].tasks)
            )
    return gain


@compiled
def recreate(state: State, threshold: float, wanted: int) -> bool:
    """False on giving up the `wanted` call, or hope of a score below `threshold`: undo the step then."""
    search, tuning = state.search, state.tuning
    may_save = search.seed != NONE
    while True:
        while search.queued:
            search.queued -= 1
            call = state.queue[search.queued]
            if not is_open(state, call) or _cover(state, call):
                continue
            if (
                search.must_undo
                or call == wanted
                or score(state) - _possible_gain(state) > threshold + tuning.give_up * state.rules.scale
            ):
                return False
        unit = next_stranded(state)
        if unit == NONE and may_save:
            may_save = False
            if _release_needless_work(state):
                continue
        if unit == NONE:
            break
        departure = state.itineraries[unit].departure
        if departure != NONE:
            push(state, departure)
        push(state, unit)
    _park_leftovers(state)
    settle(state)
    return True
