"""The two stages: when to build, when to anneal, and when to turn to CP-SAT."""

import math
import time
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from shunter.dispatch import Instance
from stages import compiled
from stages.budget import Budget
from stages.dispatch.answer import BestKnown
from stages.dispatch.search.anneal import anneal
from stages.dispatch.search.building import Numbers, adopt, insert_train, run_alone, stand
from stages.dispatch.search.model import DispatchModel, copy_plan
from stages.dispatch.search.state import DispatchState
from stages.dispatch.search.workers import Annealers

ENTRY_POINTS = (run_alone, stand, insert_train, adopt, anneal)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)
TRIES = 50
"""Orders of the trains, in one effort to build a plan."""
FIRST_COOLING = 60
"""Attempts for each train."""
LAST_COOLING = 1 / 4
"""A cooling that needs more of the time left than this gets all of it."""
FRUITLESS_COOLINGS = 5
PROOF = 1 / 3
"""The share of the time left that CP-SAT gets."""
KNOCK_ON_WEIGHT = 2.0
"""While the first plan is built."""


def insert(instance: Instance, budget: Budget) -> BestKnown:
    """The first feasible answer, or the proof that there is none."""
    model, random = DispatchModel(instance), np.random.default_rng(budget.seed)
    state, answer = model.new_state(budget.seed), BestKnown(None, model.bound)
    for effort in count():
        if build_plan(model, state, budget, TRIES, random):
            workers = Annealers(model, state, answer, replace(budget, workers=1))
            workers.mend_breaches(FIRST_COOLING * len(instance.trains) * (effort + 1))
            answer = workers.answer()
        if answer.solution is None and effort & (effort + 1) == 0:  # Ever more rarely.
            answer = _prove(instance, answer, budget)
        is_counted_out = budget.iterations is not None and (effort + 1) * TRIES >= budget.iterations
        if answer.solution or answer.settled or budget.spent() or is_counted_out:
            break
    return answer


def improve(instance: Instance, answer: BestKnown, budget: Budget) -> BestKnown:
    """Cool again and again, each time twice as slowly, until the time is up or that stops paying."""
    if answer.solution is None and not answer.settled and not budget.spent():
        answer = answer.merged(insert(instance, budget))
    if answer.solution is None or answer.settled or budget.spent():
        return answer
    model = DispatchModel(instance)
    state = model.new_state(budget.seed)
    model.load(state, answer.solution)
    workers = Annealers(model, state, answer, budget)
    if budget.iterations is not None:
        workers.cool(budget.iterations, budget.seconds_left())
        return workers.answer()

    attempts, fruitless, needed = FIRST_COOLING * len(instance.trains), 0, 0.0
    while fruitless < FRUITLESS_COOLINGS and not workers.is_done:
        before, started, left = workers.cost, time.monotonic(), budget.seconds_left()
        workers.cool(math.inf if needed > LAST_COOLING * left else attempts, left)
        attempts, needed = 2 * attempts, 2 * (time.monotonic() - started)
        fruitless = 0 if workers.cost < before else fruitless + 1
    return workers.answer() if workers.is_done else _prove(instance, workers.answer(), budget)


def _prove(instance: Instance, answer: BestKnown, budget: Budget) -> BestKnown:
    from stages.dispatch.cp.solver import prove

    deadline = time.monotonic() + PROOF * budget.seconds_left()
    return answer.merged(prove(instance, answer, replace(budget, deadline=deadline)))


def build_plan(
    model: DispatchModel, state: DispatchState, budget: Budget, tries: int, random: np.random.Generator
) -> bool:
    """Insert the trains one at a time, each by its best path, and say whether every train found one.

    Only the last try may breach latest starts. Trains that stand on the track go first, since they cannot
    wait outside. One that finds no way out is moved up for the next try.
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
        stand(state, Numbers(items=np.array(by_deadline, np.int32)))
        for position, train in enumerate(order):
            if budget.spent():
                return False
            if not insert_train(state, train, KNOCK_ON_WEIGHT) or (state.search.breaches and tries_left):
                order.insert(random.integers(position + 1), order.pop(position))
                break
        else:
            return True
    return False
