"""Covers the queued calls again, one at a time."""

from stages.compiled import compiled
from stages.compiled.chance import happens
from stages.site.improve.partners import maintenance_estimate, shortlist
from stages.site.improve.queue import is_open, push, unit_of
from stages.site.kernel.booking import book, copy_itinerary
from stages.site.kernel.journal import cancel, in_stretch, score
from stages.site.kernel.planner import plan
from stages.site.kernel.records import NONE
from stages.site.kernel.settle import next_stranded
from stages.site.kernel.state import State
from stages.site.kernel.tabu import untangle


@compiled
def _pair(state: State, unit: int, departure: int) -> bool:
    """Plan a unit for a departure. A parked unit that cannot be planned stays parked."""
    was_parked, backup = state.itineraries[unit].placed, len(state.itineraries) - 2
    if was_parked:
        cancel(state, unit)
        copy_itinerary(state, unit, backup)
    works = (
        maintenance_estimate(state, unit, departure)[1] if happens(state.dice, state.tuning.preventive) else 0
    )
    if plan(state, unit, departure, works, state.tuning.attempts):
        return True
    if was_parked:
        copy_itinerary(state, backup, unit)
        book(state, unit, False)
    return False


@compiled
def _cover(state: State, call: int) -> bool:
    for rank in range(shortlist(state, call)):
        unit, departure = min(call, state.shortlist[rank]), max(call, state.shortlist[rank])
        if _pair(state, unit, departure):
            for member in (unit, departure):
                mate = state.calls[member].next_mate
                if state.partner[mate] == NONE:
                    push(state, mate)
            return True
    return False


@compiled
def _park_leftovers(state: State) -> None:
    index = 0
    while index < state.search.touched:
        unit = state.touched[index]
        index += 1
        if not state.itineraries[unit].placed and in_stretch(
            state, state.calls[unit].time, state.rules.horizon
        ):
            if happens(state.dice, state.tuning.park_chance):
                plan(state, unit, NONE, 0, state.tuning.attempts // 2)


@compiled
def _hope(state: State) -> float:
    """The most that covering the rest of the queue could plausibly gain."""
    gain = 0.0
    for index in range(state.search.queued):
        call = state.queue[index]
        if unit_of(state, call) == NONE:
            gain += state.rules.uncovered_cost + state.urgency[call]
    return gain


@compiled
def recreate(state: State, threshold: float) -> bool:
    """Returns False on giving up hope of a score below `threshold`; the step must then be undone."""
    search, tuning = state.search, state.tuning
    while True:
        while search.queued:
            search.queued -= 1
            call = state.queue[search.queued]
            if not is_open(state, call) or _cover(state, call):
                continue
            if happens(state.dice, tuning.loose_chance):
                search.loose = True
                covered = _cover(state, call)
                search.loose = False
                if covered and not untangle(state, tuning.tabu_moves, True):
                    return False
            if (
                search.trespassed
                or score(state) - _hope(state) > threshold + tuning.give_up * state.rules.scale
            ):
                return False
        unit = next_stranded(state)
        if unit == NONE:
            break
        departure = state.itineraries[unit].departure
        if departure != NONE:
            push(state, departure)
        push(state, unit)
    _park_leftovers(state)
    return True
