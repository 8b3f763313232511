"""What a method has found so far, over all the periods that are on offer."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from stages.budget import Budget
from stages.line.model import Delays, LagModel, Outcome

SHORTEST_TURN = 1.0
"""Seconds for one period, however many wait."""


@dataclass
class BestTimetable:
    model: LagModel
    budget: Budget
    best: Delays | None = None
    on_best: Callable[[Delays], None] = lambda delays: None

    def offer(self, delays: Delays | None) -> None:
        """Of two timetables with equal journeys, the more frequent is better."""
        if delays and delays.waiting <= self.worth_finding(delays.period):
            self.best = delays
            self.on_best(delays)

    def worth_finding(self, period: int) -> float:
        """The most waiting with which a timetable at this period would be the new best."""
        return self.best.waiting - (period >= self.best.period) if self.best else math.inf

    def each_period(self, method: Callable[[LagModel, int, Budget], Outcome]) -> float:
        """Share the time among the periods, longest and easiest first. Returns a bound on the waiting."""
        bound, periods = math.inf, sorted(set(self.model.instance.periods))
        while periods and not self.budget.spent():
            left = self.budget.seconds_left()
            kept_back = max(0, left - max(left / len(periods), SHORTEST_TURN)) if left < math.inf else 0
            turn = replace(self.budget, deadline=self.budget.deadline - kept_back)
            outcome = method(self.model, periods.pop(), turn)
            self.offer(outcome.best)
            bound = min(bound, outcome.bound)
        return 0 if periods else bound
