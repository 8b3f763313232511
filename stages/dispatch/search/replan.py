"""Gives one train a new path, from one of its nodes to its exit."""

from stages.compiled import compiled
from stages.dispatch.search.pathfinder import find_path
from stages.dispatch.search.queues import join, last_started
from stages.dispatch.search.state import NONE, DispatchState
from stages.dispatch.search.timing import mark, mark_followers, set_start, settle, unbook


@compiled
def replan(state: DispatchState, first: int) -> bool:
    """Say whether there was a path. If not, the change must be undone."""
    number = first
    while number != NONE:
        unbook(state, number)
        number = state.nodes[number].after
    last = find_path(state, first)
    if last == NONE:
        return False
    _choose_places(state, last)
    follow_path(state, first, last)
    _join_queues(state, last)
    settle(state)
    return True


@compiled
def follow_path(state: DispatchState, first: int, last: int) -> None:
    """Replace the nodes from `first` on by those that lead to the label `last`, unbooked."""
    number, after = first, NONE
    while number != NONE:
        set_start(state, number, NONE)
        number = state.nodes[number].after
    while last != NONE:
        label = state.labels[last]
        set_start(state, label.node, label.start)
        state.nodes[label.node].after = after
        if after != NONE:
            state.nodes[after].before = label.node
        after, last = label.node, label.parent


@compiled
def _choose_places(state: DispatchState, last: int) -> None:
    """This comes first, while the starts in each queue still rise."""
    while last != NONE:
        label = state.labels[last]
        for claim in range(state.nodes[label.node].first_claim, state.nodes[label.node].end_claim):
            state.places[claim] = last_started(state, state.claims[claim].resource, label.floor)
        last = label.parent


@compiled
def _join_queues(state: DispatchState, last: int) -> None:
    """From the exit backwards, so that two claims with one place end up in their train's order."""
    while last != NONE:
        number = state.labels[last].node
        for claim in range(state.nodes[number].first_claim, state.nodes[number].end_claim):
            join(state, claim, state.places[claim])
        mark(state, number)
        mark_followers(state, number)
        last = state.labels[last].parent
