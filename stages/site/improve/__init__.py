"""Decides assignment, maintenance, places, times and gates together, by ruin and recreate under annealing.

`anneal` is the compiled loop over `ruin` and `recreate`; `workers` shares it between threads, and `cooling`
sets its temperature and its shadow prices.
"""

from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages.budget import Budget
from stages.site.improve.cooling import Cooling
from stages.site.incumbent import Incumbent


def improve(
    instance: Instance, plan: Plan, budget: Budget, *, focus: range | None = None, self_check: bool = False
) -> Plan:
    """With a `focus`, every step starts from a call in that period.

    With `self_check`, the whole state is recomputed after each step. That is for tests: it is slow.
    """
    best = Incumbent(instance, plan, budget)
    if best.model.units:
        Cooling(best, budget, self_check, focus).run()
    return best.plan()
