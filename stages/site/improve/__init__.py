"""Decides assignment, maintenance, places, times and gates together, by ruin and recreate under annealing."""

import math
import time
from dataclasses import dataclass

import numpy as np

from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.site.improve.anneal import Beat, anneal
from stages.site.improve.crew import Crew
from stages.site.improve.prices import update_prices
from stages.site.incumbent import Incumbent
from stages.site.kernel.state import State

BATCH = 64
"""Steps between two looks at the clock."""
ROUNDS = 100
"""The fewest rounds, each at one temperature, into which a cooling is divided."""
LONGEST_ROUND = 0.4
"""In seconds."""
FIRST_COOLING = 500
"""Steps for each call in the first of the short coolings that a small instance gets."""
FRUITLESS_COOLINGS = 2


def improve(instance: Instance, plan: Plan, budget: Budget) -> Plan:
    best = Incumbent(instance, plan, budget)
    if not best.model.units or budget.spent():
        return best.plan()
    search = _Search(best, Crew(best.model, best.state, budget.workers, budget.seed), budget)
    if budget.iterations is not None:
        search.cool(budget.iterations)
        return best.plan()
    # A cooling takes all the time there is, unless it can be done many times over. Then it is repeated,
    # twice as slowly each time, until that stops paying.
    steps, fruitless = FIRST_COOLING * len(best.state.calls), 0
    while fruitless < FRUITLESS_COOLINGS and not budget.spent():
        before = best.cost
        search.cool(steps)
        steps, fruitless = 2 * steps, 0 if best.cost < before else fruitless + 1
    return best.plan()


@dataclass
class _Search:
    best: Incumbent
    crew: Crew
    budget: Budget

    def cool(self, steps: int) -> None:
        """Anneal from hot to cold, in so many steps or by the deadline."""
        budget, tuning = self.budget, self.best.state.tuning
        started, seconds = time.monotonic(), budget.seconds_left() if budget.iterations is None else math.inf
        done, progress, is_last = 0, 0.0, False
        while progress < 1 and not budget.spent():
            fall = (tuning.last_temperature / tuning.first_temperature) ** progress
            temperature = tuning.first_temperature * fall * self.best.state.rules.scale
            update_prices(self.best.state, progress)
            round_steps = (
                math.inf if is_last else min(math.ceil(steps / ROUNDS), steps - done) / budget.workers
            )
            round_seconds = (
                math.inf if budget.iterations is not None else min(seconds / ROUNDS, LONGEST_ROUND)
            )
            done += self._round(temperature, round_steps, time.monotonic() + round_seconds)
            self.best.consider()
            elapsed = time.monotonic() - started
            is_last = is_last or elapsed * steps / max(done, 1) > seconds / 8
            progress = elapsed / seconds if is_last else done / max(steps, 1) if done else 1
        self.done = done

    def _round(self, temperature: float, steps: float, until: float) -> int:
        def task(state: State, beat: Beat) -> int:
            done = 0
            while done < steps and not self.budget.spent() and (not done or time.monotonic() < until):
                batch = math.ceil(min(BATCH, steps - done))
                anneal(state, beat, batch, temperature)
                done += batch
            return done

        return self.crew.work(task)
