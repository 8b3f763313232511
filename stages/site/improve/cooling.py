"""How the temperature and the shadow prices fall, and when the search stops.

Shadow prices steer the search without being part of the cost.
The price on maintenance keeps a little of a tight quota free for whoever needs it most. Urgency builds up
on calls that stay uncovered, until the search covers them in place of others that are easier to get back.
"""

import math
import time

import numpy as np

from stages.budget import Budget
from stages.site.improve.workers import LONGEST_ROUND, Workers, run_round
from stages.site.incumbent import Incumbent
from stages.site.kernel.tables.state import State

ROUNDS = 100
"""The fewest rounds into which a cooling is divided."""
FIRST_COOLING = 250
"""Steps for each call."""
SHORT = 1 / 8
"""A cooling that needs more of the time left than this gets all of it."""
LARGE = 5
"""So does a first cooling that needs more than so many seconds."""
FRUITLESS_COOLINGS = 2


class Cooling:
    """A large instance is cooled once, until the deadline. A small one is cooled again and again, each
    time twice as slowly, until that stops paying."""

    def __init__(self, best: Incumbent, budget: Budget, self_check: bool = False) -> None:
        self.best, self.budget, self.self_check = best, budget, self_check
        self.workers = Workers(best.model, best.state, budget.workers, budget.seed)

    def run(self) -> None:
        if self.budget.iterations is not None:
            return self._cool(self.budget.iterations, math.inf, math.inf)
        steps, fruitless = FIRST_COOLING * len(self.best.state.calls), 0
        while fruitless < FRUITLESS_COOLINGS and not self.budget.spent():
            before = self.best.cost
            seconds = self.budget.seconds_left()
            is_first = not self.workers.rounds and seconds < math.inf
            self._cool(steps, seconds, min(SHORT * seconds, LARGE if is_first else math.inf))
            steps, fruitless = 2 * steps, 0 if self.best.cost < before else fruitless + 1

    def _stakes(self) -> float:
        """What temperatures are shares of: the price of a call, or less once little is left to gain."""
        state, rules = self.best.state, self.best.state.rules
        avoidable = self.best.cost - rules.uncovered_cost * np.asarray(state.ruled_out).sum()
        avoidable += state.tuning.leg_price * rules.scale * max(self.best.shunts, 1)
        return min(rules.scale, state.tuning.stakes * max(avoidable, 0) / len(state.calls))

    def _cool(self, steps: int, seconds: float, short: float) -> None:
        """Cool in so many steps if that takes under `short` seconds, and otherwise in `seconds`."""
        state, tuning = self.best.state, self.best.state.tuning
        started, done, progress, takes_all = time.monotonic(), 0, 0.0, False
        longest = min(seconds / ROUNDS, LONGEST_ROUND) if self.budget.iterations is None else math.inf
        while progress < 1 and steps and not self.budget.spent():
            fall = (tuning.last_temperature / tuning.first_temperature) ** progress
            temperature = tuning.first_temperature * fall * self._stakes()
            update_prices(state, progress)
            most = math.inf if takes_all else min(math.ceil(steps / ROUNDS), steps - done)
            done += run_round(self.workers, self.budget, temperature, most, longest, self.self_check)
            self.best.consider()
            if not done:
                return
            elapsed = time.monotonic() - started
            takes_all |= progress > 0.02 and elapsed * steps / done > short
            progress = elapsed / seconds if takes_all else done / steps


FADE_FROM, FADE_UNTIL = 0.82, 0.97
"""The part of a cooling over which the price on maintenance falls to nothing."""


def update_prices(state: State, progress: float) -> None:
    tuning, scale, units = state.tuning, state.rules.scale, state.rules.units
    np.asarray(state.work_price)[:] = np.interp(
        progress, (FADE_FROM, FADE_UNTIL), (tuning.work_price * scale, 0)
    )
    uncovered = np.asarray(state.partner) < 0
    uncovered[:units] = ~np.asarray(state.itineraries)["placed"][:units]
    urgency = np.asarray(state.urgency)
    urgency += tuning.urgency_rate * (tuning.urgency * scale * (1 - progress) * uncovered - urgency)
