"""Keeps in the plan the units that stand on a track at the start, whatever has to give way to them."""

from stages.compiled import compiled
from stages.site.kernel.planning.planner import plan
from stages.site.kernel.reservations.journal import cancel, commit, undo
from stages.site.kernel.reservations.settle import settle
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State

ATTEMPTS = 30
PASSES = 4
"""A unit that gives way may be one of them too."""


@compiled
def _is_missing(state: State, unit: int) -> bool:
    call = state.calls[unit]
    return call.start_place != NONE and call.price > state.rules.scale and not state.itineraries[unit].placed


@compiled
def _clear_its_track(state: State, unit: int) -> None:
    for other in range(state.rules.units):
        for step in range(state.itineraries[other].steps if state.itineraries[other].placed else 0):
            if state.steps[other, step].place == state.calls[unit].start_place:
                cancel(state, other)


@compiled
def keep_standing_units(state: State) -> None:
    """Those whose priority is above a call's. One that finds no way off its track has the track cleared."""
    for _ in range(PASSES):
        for unit in range(state.rules.units):
            if _is_missing(state, unit) and not plan(state, unit, NONE, 0, ATTEMPTS):
                _clear_its_track(state, unit)
                settle(state)
                if not plan(state, unit, NONE, 0, ATTEMPTS):
                    undo(state)
            commit(state)
