"""How the temperature and the shadow prices fall, and when the search stops.

Shadow prices steer the search without being part of the cost.
The price on maintenance keeps a little of a tight quota free for whoever needs it most. Urgency builds up
on calls that stay uncovered, until the search covers them in place of others that are easier to get back.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from stages.budget import Budget
from stages.site.improve.workers import LONGEST_ROUND, Workers, covered_calls, run_round, serves_in_part
from stages.site.incumbent import Incumbent
from stages.site.kernel.tables.state import State

ROUNDS = 100
"""The rounds into which a cooling is divided, unless they would be too long or too short."""
SHORTEST_ROUND = 0.04
"""In seconds. Merging the workers' changes would take much of a shorter one."""
FIRST_COOLING = 250
"""Steps for each call."""
LEAST_STEPS = 4
"""For each call. They are taken even if starting has used up the time, since the first gains are so large."""
SHORT = 1 / 8
"""A last cooling that needs more of the time left than this gets all of it."""
EARLY_SHARE, SHORTEST_EARLY = 1 / 12, 2.0
"""An early cooling takes this share of the time that the next may take, and at least so many seconds."""
FRUITLESS_COOLINGS = 2
FADE_FROM, FADE_UNTIL = 0.82, 0.97
"""The part of a cooling over which the price on maintenance falls to nothing."""
PARTS_UNTIL = 0.55
"""Until then a depot may serve a coupled train in part. One step seldom readies all its units at once."""


class Cooling:
    """Cools again and again, ever more slowly, so that a run which is stopped early has a good plan.

    A small instance is done when that stops paying. A large one spends most of its time on the last cooling.
    """

    def __init__(
        self, best: Incumbent, budget: Budget, self_check: bool = False, focus: range | None = None
    ) -> None:
        self.best, self.budget, self.self_check = best, budget, self_check
        self.workers = Workers(best.model, best.state, budget.workers, budget.seed, focus)
        self.calls, self.steps_done = max(self.workers.seed_count, 1) if focus else len(best.state.calls), 0

    def run(self) -> None:
        if self.budget.iterations is not None:
            return self._cool(self.budget.iterations, self.budget.seconds_left(), None, self._is_finished)
        steps, seconds, fruitless = FIRST_COOLING * self.calls, 0.0, 0
        while fruitless < FRUITLESS_COOLINGS and not self.budget.spent() and not self.best.meets_bound():
            before, started, left = self.best.cost, time.monotonic(), self.budget.seconds_left()
            allowed = _allowance(left, seconds)
            self._cool(steps, allowed, SHORT * left if allowed == left else None, self.best.meets_bound)
            steps, seconds = 2 * steps, time.monotonic() - started
            fruitless = 0 if self.best.cost < before else fruitless + 1
        self._cool(LEAST_STEPS * self.calls - self.steps_done, math.inf, None, self._is_finished)
        if self.best.meets_bound() and not self._is_finished():
            # No plan costs less, but one may have fewer shunts.
            self._cool(2 * FIRST_COOLING * self.calls, self.budget.seconds_left(), None, self._is_finished)

    def _is_finished(self) -> bool:
        has_free_shunts = self.best.shunts and not self.best.state.rules.shunt_cost
        return self.best.meets_bound() and not has_free_shunts

    def _stakes(self) -> float:
        """What temperatures are shares of: the price of a call, or less once little is left to gain."""
        state, rules = self.best.state, self.best.state.rules
        avoidable = self.best.cost - np.asarray(state.calls)["price"][np.asarray(state.ruled_out)].sum()
        avoidable += state.tuning.leg_price * rules.scale * max(self.best.shunts, 1)
        return min(rules.scale, state.tuning.stakes * max(avoidable, 0) / self.calls)

    def _cool(self, steps: float, seconds: float, short: float | None, is_done: Callable[[], bool]) -> None:
        """Cool in so many steps or seconds, whichever end first.

        Steps that turn out to need more than `short` seconds are no longer counted.
        """
        state, tuning = self.best.state, self.best.state.tuning
        budget = replace(self.budget, deadline=time.monotonic() + seconds)
        longest = max(seconds / ROUNDS, SHORTEST_ROUND)
        if budget.iterations is None:
            longest = min(longest, LONGEST_ROUND)
        started, done, progress = time.monotonic(), 0, 0.0
        while progress < 1 and steps > 0 and not budget.spent() and not is_done():
            fall = (tuning.last_temperature / tuning.first_temperature) ** progress
            temperature = tuning.first_temperature * fall * self._stakes()
            update_prices(state, progress)
            self.workers.tolerate_parts(bool(self.best.model.instance.tasks) and progress < PARTS_UNTIL)
            most = min(max(steps // ROUNDS, 1), steps - done) if steps < math.inf else steps
            in_round = run_round(self.workers, budget, temperature, most, longest, self.self_check)
            if not (state.search.tolerates_parts and serves_in_part(state)):
                self.best.consider()
            if not in_round:
                break
            done, self.steps_done = done + in_round, self.steps_done + in_round
            elapsed = time.monotonic() - started
            if short is not None and progress > 0.02 and elapsed * steps / done > short:
                steps = math.inf
            progress = max(done / steps, elapsed / seconds)
        if state.search.tolerates_parts:
            self.workers.tolerate_parts(False)
            self.best.consider()


def _allowance(left: float, last: float) -> float:
    """The seconds for the next cooling. It is an early one if it can be much longer than the last."""
    while math.inf > left * EARLY_SHARE >= max(SHORTEST_EARLY, 4 * last):
        left *= EARLY_SHARE
    return left


def update_prices(state: State, progress: float) -> None:
    tuning, scale = state.tuning, state.rules.scale
    np.asarray(state.work_price)[:] = np.interp(
        progress, (FADE_FROM, FADE_UNTIL), (tuning.work_price * scale, 0)
    )
    uncovered, urgency = ~covered_calls(state), np.asarray(state.urgency)
    urgency += tuning.urgency_rate * (tuning.urgency * scale * (1 - progress) * uncovered - urgency)
