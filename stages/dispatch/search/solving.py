"""The two stages: when to build, when to anneal, and when to turn to CP-SAT."""

import math
import time
from dataclasses import replace
from itertools import count

import numpy as np

from shunter.dispatch import Instance
from stages.budget import Budget
from stages.dispatch.answer import Answer
from stages.dispatch.search.crew import Crew
from stages.dispatch.search.first_plan import build_plan
from stages.dispatch.search.model import Model

TRIES = 50
"""Orders of the trains, in one effort to build a plan."""
FIRST_COOLING = 60
"""Attempts for each train."""
LAST_COOLING = 1 / 4
"""A cooling that needs more of the time left than this gets all of it."""
FRUITLESS_COOLINGS = 5
PROOF = 1 / 3
"""The share of the time left that CP-SAT gets."""


def insert(instance: Instance, budget: Budget) -> Answer:
    """The first feasible answer, or the proof that there is none."""
    model, random = Model(instance), np.random.default_rng(budget.seed)
    state, answer = model.new_state(budget.seed), Answer(None, model.bound)
    for effort in count():
        if build_plan(model, state, budget, TRIES, random):
            crew = Crew(model, state, answer, replace(budget, workers=1))
            crew.mend_breaches(FIRST_COOLING * len(instance.trains) * (effort + 1))
            answer = crew.answer()
        if answer.solution is None and effort & (effort + 1) == 0:  # Ever more rarely.
            answer = _prove(instance, answer, budget)
        is_counted_out = budget.iterations is not None and (effort + 1) * TRIES >= budget.iterations
        if answer.solution or answer.settled or budget.spent() or is_counted_out:
            break
    return answer


def improve(instance: Instance, answer: Answer, budget: Budget) -> Answer:
    """Cool again and again, each time twice as slowly, until the time is up or that stops paying."""
    if answer.solution is None and not answer.settled and not budget.spent():
        answer = answer.merged(insert(instance, budget))
    if answer.solution is None or answer.settled or budget.spent():
        return answer
    model = Model(instance)
    state = model.new_state(budget.seed)
    model.load(state, answer.solution)
    crew = Crew(model, state, answer, budget)
    if budget.iterations is not None:
        crew.cool(budget.iterations, math.inf)
        return crew.answer()

    attempts, fruitless, needed = FIRST_COOLING * len(instance.trains), 0, 0.0
    while fruitless < FRUITLESS_COOLINGS and not crew.is_done:
        before, started, left = crew.cost, time.monotonic(), budget.seconds_left()
        crew.cool(math.inf if needed > LAST_COOLING * left else attempts, left)
        attempts, needed = 2 * attempts, 2 * (time.monotonic() - started)
        fruitless = 0 if crew.cost < before else fruitless + 1
    return crew.answer() if crew.is_done else _prove(instance, crew.answer(), budget)


def _prove(instance: Instance, answer: Answer, budget: Budget) -> Answer:
    from stages.dispatch.cp import prove

    deadline = time.monotonic() + PROOF * budget.seconds_left()
    return answer.merged(prove(instance, answer, replace(budget, deadline=deadline)))
