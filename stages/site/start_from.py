"""Starts from an existing plan under a changed instance, and changes it only where that pays."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from shunter.site.checker import check
from shunter.site.instance import Instance
from shunter.site.plan import Plan
from stages import compiled
from stages.budget import Budget
from stages.site import loading
from stages.site.held.disruption import Disruption
from stages.site.held.plan import ON_SITE, HeldPlan
from stages.site.improve.retrial import serve_what_fits
from stages.site.improve.workers import BATCH, LONGEST_ROUND, Workers, run_round
from stages.site.kernel.reservations.restoring import put_back_all
from stages.site.replan import loading as replan_loading
from stages.site.replan import rounds

PATIENCE = 300
"""Steps without gain, for each call, after which the search has converged."""
ROUNDING = 0.001
ENTRY_POINTS = tuple(dict.fromkeys(loading.ENTRY_POINTS + replan_loading.ENTRY_POINTS))
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)


def start_from(instance: Instance, plan: Plan, frozen_until: int | None, budget: Budget) -> Plan:
    """No event before `frozen_until` changes. Raises `InputError` if no such plan is found."""
    held = HeldPlan(Disruption(instance, plan, check(instance, plan), frozen_until, ()), budget.seed)
    if held.trapped():
        # Annealing starts from any call, so it gives these few too little of its time.
        rounds.search(held, budget.part(0.5))
    _set_prices(held)
    best = _Cheapest(held, budget)
    workers, steps, last_gain = Workers(held.model, held.state, budget.workers, budget.seed), 0, 0
    patience = PATIENCE * len(held.state.calls)
    while not budget.spent() and steps - last_gain < patience and steps < (budget.iterations or math.inf):
        if budget.iterations is None:
            done = run_round(workers, budget, 0.0, patience, LONGEST_ROUND)
        else:
            done = run_round(workers, budget, 0.0, min(16 * BATCH, budget.iterations - steps), math.inf)
        steps += done or patience
        if best.consider():
            last_gain = steps
    put_back_all(held.state)
    serve_what_fits(held.state, budget)
    best.consider(even_if_equal=True)
    return best.result()


def _set_prices(held: HeldPlan) -> None:
    state, calls, on_site = held.state, np.asarray(held.state.calls), np.asarray(held.state.frozen) > 0
    state.search.change_price = state.tuning.change_price * state.rules.scale
    state.tuning.parked_price = state.tuning.idle_price = 0.0
    np.asarray(state.urgency)[:] = 0.0
    np.asarray(state.urgency)[: len(on_site)] = (
        ON_SITE * calls["price"].max(initial=state.rules.scale) * on_site
    )
    is_over = calls["latest"] < held.disruption.now
    is_over[: len(on_site)] &= ~on_site
    np.asarray(state.ruled_out)[is_over] = True


class _Cheapest:
    """The plan that was given stays, event for event, unless it breaks a rule or a cheaper one is found."""

    def __init__(self, held: HeldPlan, budget: Budget) -> None:
        self._held, self._given, self._on_best = held, held.disruption, budget.on_best
        verdict = self._given.verdict
        self._cost = verdict.cost if verdict.feasible else math.inf
        self._offset = verdict.cost - float(held.state.search.cost) if verdict.feasible else 0.0
        """The kernel prices a plan that was made elsewhere only roughly."""
        self._plan: Callable[[], Plan] | None = None
        self.consider()

    def consider(self, even_if_equal: bool = False) -> bool:
        cost = float(self._held.state.search.cost) + self._offset
        if (
            cost >= self._cost + (ROUNDING if even_if_equal and self._plan else -ROUNDING)
            or self._held.trapped()
        ):
            return False
        self._cost, self._plan = cost, self._held.snapshot()
        self._on_best(cost, self._plan)
        return True

    def result(self) -> Plan:
        given = self._given
        if not self._plan and not given.verdict.feasible:
            raise given.no_way_on(self._held.trapped())
        plan = self._plan() if self._plan else given.plan
        verdict = check(given.instance, plan)
        if given.verdict.feasible and not (verdict.feasible and verdict.cost <= given.verdict.cost):
            return given.plan
        return given.without_offenders(plan, verdict)[0]
