"""The best plan so far, for the stages that start from one."""

from collections.abc import Callable

import numpy as np

from shunter.site.checker import check
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.site.kernel.plans.exchange import state_of
from stages.site.kernel.plans.to_plan import snapshot

ROUNDING = 1e-6


class Incumbent:
    """Loads a feasible plan into a state, and keeps it until the state holds a better one."""

    def __init__(self, instance: Instance, plan: Plan, budget: Budget) -> None:
        self.model, self.state = state_of(instance, plan, budget.seed)
        self.plan: Callable[[], Plan] = lambda: plan
        self._budget = budget
        self._rounding = ROUNDING * max(1.0, instance.parameters.uncovered_cost)
        is_whole = np.asarray(self.state.itineraries)["placed"][: self.model.units].sum() == len(
            plan.schedules
        )
        self.shunts = int(self.state.search.shunts) if is_whole else 0
        self.cost = float(self.state.search.cost) if is_whole else check(instance, plan).cost

    def meets_bound(self) -> bool:
        return self.cost <= max(self._budget.best_bound(), 0.0) + self._rounding

    def consider(self, is_tidied: bool = False) -> bool:
        """Keep the state's plan if it is the cheapest yet, or as cheap with fewer shunts.

        A plan that `is_tidied` is also better than one with as many.
        """
        cost, shunts = float(self.state.search.cost), int(self.state.search.shunts)
        is_dearer, is_cheaper = cost > self.cost + self._rounding, cost < self.cost - self._rounding
        if is_dearer or not (is_cheaper or shunts < self.shunts + is_tidied):
            return False
        self.shunts = shunts
        self.cost, self.plan = cost, snapshot(self.model, self.state)
        self._budget.on_best(cost, self.plan)
        return True
