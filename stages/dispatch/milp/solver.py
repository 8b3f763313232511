"""Binaries for routes and orders, and continuous times.

Times alone would let trains swap places within a second. So each moment also has a rank, which must not fall
along a lag of no seconds, and must rise where a resource passes on at once.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import pulp

from stages.dispatch.exact.conflicts import HoldConflict, conflicts_among, pairs_in
from stages.dispatch.exact.network import ALWAYS, Choice, Price
from stages.dispatch.exact.steps import Task, TooLargeError, polling
from stages.dispatch.milp.big_m import BigMProgram, Condition, Quantity, linear
from stages.solvers import highs

MOST_CONFLICTS = 40_000
"""HiGHS takes some 30 kB for each."""
WIDEST_WINDOW = 10**7
"""In seconds. It bounds M, which times HiGHS's tolerance for whole numbers must stay well below a second."""
MOST_ROWS_HERE = 500
"""So few keep HiGHS quick to answer, and are not worth a process."""
ZERO = Quantity(0, 0)
NOISE = 0.25
"""By how much a solver's value may fall short of the whole number that it stands for."""


def run(task: Task) -> float:
    conflicts = conflicts_among(pairs_in(task.network), MOST_CONFLICTS)
    if conflicts is None:
        raise TooLargeError(f"over {MOST_CONFLICTS:,} conflicts")
    if any(latest - earliest > WIDEST_WINDOW for earliest, latest in task.network.windows):
        raise TooLargeError(f"time windows of over {WIDEST_WINDOW:,} s")
    formulation = Formulation(task, conflicts)
    answer = highs.solve(
        formulation.program.model,
        task.budget,
        start=formulation.program.start,
        nodes=task.budget.iterations,
        most_rows_here=MOST_ROWS_HERE,
        on_solution=lambda values: task.found(formulation.sequence(values)),
        mip_feasibility_tolerance=1e-8,
        mip_abs_gap=0.9,  # Costs are whole numbers, so a gap below 1 is none.
    )
    bound = max(answer.bound, 0)
    return bound if math.isinf(bound) else math.ceil(bound - 0.05 - 1e-9 * bound)


class Formulation:
    def __init__(self, task: Task, conflicts: Sequence[HoldConflict]) -> None:
        self.task, self.network, self.program = task, task.network, BigMProgram()
        hint, moments = task.hint, len(self.network.windows)
        self.choices = [
            self.program.binary(choice in hint.chosen if hint else None)
            for choice in range(self.network.choices)
        ]
        self.times = [self.program.quantity(*window) for window in polling(self.network.windows, task.budget)]
        can_swap = any(0 in (one.release, other.release) for _, one, other in conflicts)
        self.ranks = [self.program.quantity(0, moments if can_swap else 0) for _ in range(moments)]
        self._choose_routes()
        self._keep_times()
        self._decide_orders(conflicts)
        costs = (cost for price in self.network.prices for cost in self._costs(price))
        self.program.model.objective.update(linear(costs))

    def sequence(self, values: Sequence[float]) -> list[tuple[int, int]]:
        """Trains and operations in the order of their events, from the values of the solver's columns."""

        def whole(variable: Any) -> int:
            return 0 if variable is None else math.floor(values[variable.index] + NOISE)

        events = [
            (
                self.times[start].low + whole(self.times[start].variable),
                whole(self.ranks[start].variable),
                key,
            )
            for key, (choice, start) in self.network.visits.items()
            if whole(self.choices[choice])
        ]
        return [key for _, _, key in sorted(events)]

    def _choose_routes(self) -> None:
        self.program.add([(self.choices[ALWAYS], 1)], pulp.LpConstraintEQ, 1)
        for whole, parts in polling(self.network.splits, self.task.budget):
            terms = [(self.choices[whole], -1), *((self.choices[part], 1) for part in parts)]
            self.program.add(terms, pulp.LpConstraintEQ, 0)

    def _keep_times(self) -> None:
        require, times, ranks = self.program.require, self.times, self.ranks
        for choice, earlier, later, seconds in polling(self.network.lags, self.task.budget):
            require(times[later], times[earlier], seconds, self._provided(choice))
            if not seconds:
                require(ranks[later], ranks[earlier], 0, self._provided(choice))
        for choice, moment, (earliest, latest) in polling(self.network.limits, self.task.budget):
            require(times[moment], ZERO, earliest, self._provided(choice))
            require(ZERO, times[moment], -latest, self._provided(choice))

    def _decide_orders(self, conflicts: Sequence[HoldConflict]) -> None:
        hinted = self.task.hint.orders(conflicts) if self.task.hint else {}
        decision = cache(lambda order: self.program.binary(hinted.get(order)))
        for order, one, other in polling(conflicts, self.task.budget):
            for first, second, value in ((one, other, 1), (other, one, 0)):
                taken = [Condition(decision(order), value), *self._provided(one.choice, other.choice)]
                self.program.require(self.times[second.start], self.times[first.end], first.release, taken)
                if not first.release:
                    self.program.require(self.ranks[second.start], self.ranks[first.end], 1, taken)

    def _costs(self, price: Price) -> Iterator[tuple[Any, int]]:
        choice, moment, term = price
        start, visited, hint = self.times[moment], self._provided(choice), self.task.hint
        if term.coeff and start.high > term.threshold:
            delay = self.program.quantity(0, start.high - term.threshold)
            self.program.require(delay, start, -term.threshold, visited)
            yield delay.variable, term.coeff
        if term.increment and start.high >= term.threshold:
            late = self.program.binary(
                choice in hint.chosen and hint.moments[moment][0] >= term.threshold if hint else None
            )
            self.program.require(ZERO, start, 1 - term.threshold, [Condition(late, 0), *visited])
            yield late, term.increment

    def _provided(self, *choices: Choice) -> list[Condition]:
        return [Condition(self.choices[choice]) for choice in choices if choice != ALWAYS]
