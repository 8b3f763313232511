"""Puts a first plan into a blank state: a new one, or one that is given."""

from stages.compiled import Array, Tables, compiled, entry_point
from stages.dispatch.search.journal import commit, undo
from stages.dispatch.search.pathfinder import find_path
from stages.dispatch.search.queues import join
from stages.dispatch.search.replan import follow_path, replan
from stages.dispatch.search.state import NONE, DispatchState
from stages.dispatch.search.timing import allowed, forget_marks, mark, set_start, settle


class Numbers(Tables):
    items: Array[int]


@entry_point
def run_alone(state: DispatchState) -> None:
    """Give each train, unbooked, the path that is best with no other train about."""
    search = state.search
    search.noise, search.lateness_rate, search.most_labels = 0.0, 0.0, len(state.labels)
    for train in state.trains:
        entry = state.nodes[train.entry]
        set_start(state, train.entry, entry.earliest)
        last = find_path(state, train.entry)
        if last != NONE:
            train.alone = state.labels[last].cost
            follow_path(state, train.entry, last)
    commit(state)


@entry_point
def stand(state: DispatchState, trains: Numbers) -> None:
    """Put these trains' entries into their queues, in this order."""
    for train in trains.items:
        _append(state, state.trains[train].entry)
    settle(state)
    commit(state)


@entry_point
def insert_train(state: DispatchState, train: int, knock_on_weight: float) -> bool:
    """Plan an unbooked train, and say whether there was a path."""
    search = state.search
    search.knock_on_weight, search.most_labels = knock_on_weight, len(state.labels)
    search.noise = search.scale * state.tuning.noise
    search.lateness_rate = search.scale / search.seconds * state.tuning.lateness_rate
    # Pushing multiplies the labels. Without it, they are sure to suffice.
    for reach in (int(search.seconds * state.tuning.reach), 0):
        search.reach = reach
        if replan(state, state.trains[train].entry):
            commit(state)
            return True
        forget_marks(state)
        undo(state)
    return False


@entry_point
def adopt(state: DispatchState, events: Numbers) -> None:
    """Take the nodes of a plan, in the order of its events, and start each as early as that order allows."""
    last_seen = state.expanded  # Borrowed: by a train's entry, its latest node so far.
    for train in state.trains:
        number = train.entry
        while number != NONE:
            set_start(state, number, NONE)
            number = state.nodes[number].after
        last_seen[train.entry] = NONE
    for number in events.items:
        node = state.nodes[number]
        entry = state.trains[node.train].entry
        node.before, node.after, last_seen[entry] = last_seen[entry], NONE, number
        if node.before != NONE:
            state.nodes[node.before].after = number
    for number in events.items:
        _append(state, number)
        set_start(state, number, allowed(state, state.nodes[number]))
    forget_marks(state)
    commit(state)


@compiled
def _append(state: DispatchState, number: int) -> None:
    for claim in range(state.nodes[number].first_claim, state.nodes[number].end_claim):
        join(state, claim, state.claims[state.claims[claim].resource].ahead)
    mark(state, number)
