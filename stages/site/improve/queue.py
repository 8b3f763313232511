"""The calls that a step of the search has yet to cover."""

from stages.compiled import compiled
from stages.compiled.random_stream import below
from stages.site.kernel.reservations.journal import cancel, in_stretch, may_change
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


@compiled
def is_open(state: State, call: int) -> bool:
    """Whether a call wants a partner, and this worker may give it one. A parked unit does."""
    if state.partner[call] != NONE:
        return False
    if call < state.rules.units:
        return may_change(state, call)
    return in_stretch(state, state.calls[call].time, state.calls[call].time)


@compiled
def push(state: State, call: int) -> None:
    """Make a call the next to be covered."""
    if state.search.queued < len(state.queue):
        state.queue[state.search.queued] = call
        state.search.queued += 1


@compiled
def shuffle(state: State) -> None:
    for index in range(1, state.search.queued):
        other = below(state.rng, index + 1)
        state.queue[index], state.queue[other] = state.queue[other], state.queue[index]


@compiled
def release(state: State, unit: int) -> bool:
    """Cancel a unit and queue its calls, if it is in the plan and this worker may."""
    if unit < 0 or not state.itineraries[unit].placed or not may_change(state, unit):
        return False
    push(state, unit)
    if state.partner[unit] != NONE:
        push(state, state.partner[unit])
    cancel(state, unit)
    return True
