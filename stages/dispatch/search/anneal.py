"""The loop of the search: ruin, replan, and accept or undo."""

from math import log

from stages.compiled import compiled, entry_point
from stages.compiled.random_stream import below, happens, uniform
from stages.dispatch.search.journal import commit, save_if_best, undo
from stages.dispatch.search.replan import replan
from stages.dispatch.search.ruin import between, node_at, pick_centre, ruin
from stages.dispatch.search.state import NONE, DispatchedTrain, DispatchState, second
from stages.dispatch.search.timing import forget_marks, settle


@entry_point
def anneal(state: DispatchState, attempts: int, temperature: float) -> int:
    """Returns the number of attempts that stood."""
    search, stood = state.search, 0
    save_if_best(state)
    for _ in range(attempts):
        threshold = search.cost - temperature * log(uniform(state.rng))
        ruin(state, pick_centre(state))
        if happens(state.rng, state.tuning.close_up):
            settle(state)
        if _replan_waiting(state, threshold) and _follow_up(state, threshold):
            commit(state)
            save_if_best(state)
            stood += 1
        else:
            forget_marks(state)
            undo(state)
    return stood


@compiled
def _replan_waiting(state: DispatchState, threshold: float) -> bool:
    """In random order. The list is emptied whether or not that succeeds."""
    search, may_stand = state.search, True
    while search.waiting:
        index = below(state.rng, search.waiting)
        train = state.trains[state.waiting[index]]
        search.waiting -= 1
        state.waiting[index] = state.waiting[search.waiting]
        may_stand = may_stand and _replan(state, train, train.replan_from, threshold)
        train.replan_from = NONE
    return may_stand


@compiled
def _follow_up(state: DispatchState, threshold: float) -> bool:
    """Let trains that were pushed back find better paths, and say whether the plan is now cheap enough."""
    search, tuning = state.search, state.tuning
    while search.cost > threshold and happens(state.rng, tuning.follow_up):
        train = state.trains[_dearer_train(state)]
        margin = int(search.seconds * tuning.least_window * uniform(state.rng))
        moved = state.nodes[train.first_moved].start
        first = train.entry if moved == NONE else node_at(state, train, second(moved) - margin)
        if not _replan(state, train, first, threshold):
            return False
    return search.cost <= threshold


@compiled
def _dearer_train(state: DispatchState) -> int:
    """A train that this attempt has made dearer, with a chance in proportion."""
    chosen, total = state.moved[0], 0.0
    for index in range(state.search.moved):
        train = state.trains[state.moved[index]]
        if train.cost > train.old_cost:
            total += train.cost - train.old_cost
            if happens(state.rng, (train.cost - train.old_cost) / total):
                chosen = state.moved[index]
    return chosen


@compiled
def _replan(state: DispatchState, train: DispatchedTrain, first: int, threshold: float) -> bool:
    search, tuning = state.search, state.tuning
    search.knock_on_weight = between(state, tuning.least_knock_on_weight, tuning.most_knock_on_weight)
    search.reach = int(search.seconds * tuning.reach)
    search.noise = search.scale * tuning.noise * uniform(state.rng) ** 3
    search.lateness_rate = search.scale / search.seconds * tuning.lateness_rate
    search.most_labels = min(
        tuning.labels * (train.exit - train.entry + len(state.trains)), len(state.labels)
    )
    if not replan(state, first):
        return False
    return search.breaches > 0 or search.cost < threshold + search.scale * tuning.give_up_margin
