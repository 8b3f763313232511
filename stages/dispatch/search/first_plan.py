"""Inserts the trains one at a time, each by its best path among those that are in already."""

import numpy as np

from stages.budget import Budget
from stages.dispatch.search.building import Sequence, insert_train, stand
from stages.dispatch.search.model import Model, copy_plan
from stages.dispatch.search.state import State

COURTESY = 2.0


def build_plan(model: Model, state: State, budget: Budget, tries: int, random: np.random.Generator) -> bool:
    """Say whether every train found a path. Only the last try may breach latest starts.

    Trains that stand on the track go first, since they cannot wait outside. One that finds no way out is
    moved up for the next try.
    """
    trains = model.instance.trains
    standing = np.asarray(state.trains)["is_standing"]
    by_deadline = sorted(np.flatnonzero(standing), key=lambda train: trains[train][0].start_ub or 0)
    setting_off = [
        min((operation.start_lb for operation in train if operation.resources), default=0) for train in trains
    ]
    order = np.lexsort((random.random(len(trains)), np.array(setting_off), ~standing)).tolist()
    for tries_left in reversed(range(tries)):
        copy_plan(model.blank, state)
        stand(state, Sequence(items=np.array(by_deadline, np.int32)))
        for position, train in enumerate(order):
            if budget.spent():
                return False
            if not insert_train(state, train, COURTESY) or (state.search.breaches and tries_left):
                order.insert(random.integers(position + 1), order.pop(position))
                break
        else:
            return True
    return False
