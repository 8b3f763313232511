"""Starts from an existing plan under a changed instance, and changes it only where that pays."""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import takewhile

import numpy as np

from shunter.errors import InputError
from shunter.site.checker import check
from shunter.site.instance import Instance
from shunter.site.plan import Event, Plan
from stages.budget import Budget
from stages.site.improve.workers import BATCH, LONGEST_ROUND, Workers, run_round
from stages.site.kernel.plans.exchange import adopt_all
from stages.site.kernel.plans.from_plan import read_itineraries
from stages.site.kernel.plans.to_plan import snapshot
from stages.site.kernel.reservations.restoring import put_back_all
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State

ON_SITE_URGENCY = 20
"""A train that is on site when the freeze ends must stay in the plan: it is worth so many calls."""
PATIENCE = 300
"""Steps without gain, for each call, after which the search has converged."""
ROUNDING = 0.001


def start_from(instance: Instance, plan: Plan, frozen_until: int | None, budget: Budget) -> Plan:
    """No event before `frozen_until` changes. Raises `InputError` if no such plan is found."""
    search = _Replanning(instance, plan, frozen_until, budget)
    workers, steps, last_gain = Workers(search.model, search.state, budget.workers, budget.seed), 0, 0
    patience = PATIENCE * len(search.state.calls)
    while not budget.spent() and steps - last_gain < patience and steps < (budget.iterations or math.inf):
        if budget.iterations is None:
            done = run_round(workers, budget, 0.0, patience, LONGEST_ROUND)
        else:
            done = run_round(workers, budget, 0.0, min(16 * BATCH, budget.iterations - steps), math.inf)
        steps += done or patience
        if search.consider():
            last_gain = steps
    put_back_all(search.state)
    search.consider(even_if_equal=True)
    return search.result()


class _Replanning:
    def __init__(self, instance: Instance, plan: Plan, frozen_until: int | None, budget: Budget) -> None:
        self.instance, self.plan, self.until, self.budget = instance, plan, frozen_until, budget
        verdict = check(instance, plan)
        if frozen_until is not None and (past := [v for v in verdict.violations if v.time < frozen_until]):
            until = instance.wording.time(frozen_until)
            raise InputError(f"the plan is already impossible before {until}:", *map(str, past))
        self.cost = verdict.cost if verdict.feasible else math.inf
        self.was_feasible = self.is_as_given = verdict.feasible
        self.best: Callable[[], Plan] = lambda: plan
        # The kernel finds for itself the trains that break the other rules.
        malformed = {
            train
            for v in verdict.violations
            if v.rule[0] == "S" or v.rule in ("M1", "A4")
            for train in v.trains
        }
        self.model, itineraries, steps = read_itineraries(instance, plan)
        self.state = state = self.model.new_state(budget.seed)
        units = self.model.units
        for unit, train in enumerate(self.model.timetable.trains):
            itineraries["placed"][unit] &= train not in malformed
        np.asarray(state.itineraries)[2 * units : 3 * units] = itineraries
        np.asarray(state.steps)[2 * units : 3 * units] = steps
        state.search.change_price = state.tuning.change_price * state.rules.scale
        state.tuning.parked_price = state.tuning.idle_price = 0.0
        if frozen_until is not None:
            _freeze(state, frozen_until)
        state.search.trusts_yards = not any(v.rule == "R2" for v in verdict.violations)
        adopt_all(state, itineraries, steps)
        state.search.trusts_yards = False
        self.consider()

    def _missing(self) -> list[str]:
        placed = np.asarray(self.state.itineraries)["placed"][: self.model.units]
        missing = (np.asarray(self.state.frozen) > 0) & ~placed
        return [self.model.timetable.trains[unit] for unit in missing.nonzero()[0]]

    def consider(self, even_if_equal: bool = False) -> bool:
        """The plan that was given stays, event for event, unless a cheaper one is found."""
        cost = float(self.state.search.cost)
        margin = ROUNDING if even_if_equal and not self.is_as_given else -ROUNDING
        if cost >= self.cost + margin or self._missing():
            return False
        self.is_as_given = False
        self.cost, self.best = cost, partial(self._with_true_past, snapshot(self.model, self.state))
        self.budget.on_best(cost, self.best)
        return True

    def _with_true_past(self, build: Callable[[], Plan]) -> Plan:
        """A plan made elsewhere may have timed its junctions otherwise than the kernel would."""
        plan, until = build(), self.until
        if until is None:
            return plan
        schedules = {
            train: _before(self.plan.schedules.get(train, ()), until) + events[len(_before(events, until)) :]
            for train, events in (dict.fromkeys(self.plan.schedules, ()) | plan.schedules).items()
        }
        return Plan.model_construct(
            schedules={train: events for train, events in schedules.items() if events}
        )

    def result(self) -> Plan:
        if self.cost < math.inf:
            plan = self.best()
            problems = [str(violation) for violation in check(self.instance, plan).violations]
            if not problems:
                return plan
            if self.was_feasible:
                return self.plan
        else:
            problems = [
                f"{train} is on site then, and no way on was found for it" for train in self._missing()
            ]
        assert self.until is not None, "without a freeze, any train may be cancelled"
        until = self.instance.wording.time(self.until)
        raise InputError(
            f"found no plan that keeps everything before {until}; try an earlier time:", *problems
        )


def _before(events: tuple[Event, ...], until: int) -> tuple[Event, ...]:
    return tuple(takewhile(lambda event: event.time < until, events))


def _freeze(state: State, until: int) -> None:
    """Mark the steps that have begun, in the rows of reference that `reservations.past` describes."""
    units, state.search.frozen_until = state.rules.units, until
    counts = np.asarray(state.itineraries)["steps"][2 * units : 3 * units]
    steps = np.asarray(state.steps)[2 * units : 3 * units]
    used = np.arange(steps.shape[1]) < counts[:, None]
    steps["joins"] *= steps["due"] < until
    begun = used & (steps["start"] < until)
    begun[:, 1:] |= steps["joins"][:, :-1] > 0  # A convoy that is being assembled will leave as planned.
    legs = steps[["corridor", "start", "origin", "place"]][begun].tolist()
    riders = Counter(legs)
    steps["ready"][begun] = [riders[leg] * (leg[0] != NONE) for leg in legs]
    frozen = np.asarray(state.frozen)
    frozen[:], np.asarray(state.free_from)[:] = begun.sum(axis=1), until
    np.asarray(state.urgency)[:units] = ON_SITE_URGENCY * state.rules.scale * (frozen > 0)
    np.asarray(state.ruled_out)[:] = np.asarray(state.calls)["time"] < until
    np.asarray(state.ruled_out)[:units] &= frozen == 0
