"""Anneals one plan on several workers, which take over the best of their plans from time to time."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from shunter.dispatch import Solution
from stages.budget import Budget
from stages.dispatch.answer import BestKnown
from stages.dispatch.search.anneal import anneal
from stages.dispatch.search.model import DispatchModel, copy_plan
from stages.dispatch.search.state import DispatchState

ROUNDS = 40
"""Of one cooling. Each has one temperature."""
BATCH = 32
"""Attempts between two looks at the clock."""


class Annealers:
    def __init__(self, model: DispatchModel, lead: DispatchState, answer: BestKnown, budget: Budget) -> None:
        self.model, self.budget = model, budget
        anneal(lead, 0, 0.0)  # Saves the plan, if it is feasible.
        self.states = [lead] + [model.new_state(budget.seed, worker) for worker in range(1, budget.workers)]
        for state in self.states[1:]:
            copy_plan(lead, state)
        self.bound, self.cost = max(answer.bound, model.bound), answer.cost
        self._build: Callable[[], Solution | None] = lambda: answer.solution
        self._collect()

    @property
    def is_done(self) -> bool:
        return self.cost <= self.bound or self.budget.spent()

    def answer(self) -> BestKnown:
        return BestKnown(self._build(), min(self.bound, self.cost))

    def mend_breaches(self, attempts: int) -> None:
        """SearchStatus until no latest start is breached, or for so many attempts."""
        lead = self.states[0]
        for _ in range(0, attempts, BATCH):
            if self.cost < math.inf or self.budget.spent():
                return
            anneal(lead, BATCH, self.model.scale * lead.tuning.first_temperature)
            self._collect()

    def cool(self, attempts: float, seconds: float) -> None:
        """Cool once, in so many attempts in all or so many seconds, whichever runs out first."""
        tuning, started, done = self.states[0].tuning, time.monotonic(), 0
        with ThreadPoolExecutor(len(self.states)) as pool:
            for round_ in range(ROUNDS):
                fall = (tuning.last_temperature / tuning.first_temperature) ** (round_ / (ROUNDS - 1))
                work = partial(
                    self._work,
                    temperature=self.model.scale * tuning.first_temperature * fall,
                    attempts=(attempts * (round_ + 1) / ROUNDS - done) / len(self.states),
                    until=started + seconds * (round_ + 1) / ROUNDS,
                )
                done += sum(pool.map(work, self.states))
                self._collect()
                if self.is_done:
                    break
                self._share_the_best()

    def _work(self, state: DispatchState, temperature: float, attempts: float, until: float) -> int:
        done = 0
        while done < attempts and time.monotonic() < until and not self.budget.spent():
            batch = math.ceil(min(BATCH, attempts - done))
            anneal(state, batch, temperature)
            done += batch
            if state.search.best_cost <= self.bound:
                break
        return done

    def _collect(self) -> None:
        state = min(self.states, key=lambda state: state.search.best_cost)
        if state.search.best_cost < self.cost:
            self.cost = float(state.search.best_cost)
            build = self._build = partial(self.model.solution, np.array(state.best), self.cost)
            bound = min(self.bound, self.cost)
            self.budget.on_best(self.cost, lambda: BestKnown(build(), bound))

    def _share_the_best(self) -> None:
        leader = min(self.states, key=lambda state: state.search.cost)
        for state in self.states:
            if state.search.cost > leader.search.cost:
                copy_plan(leader, state)
