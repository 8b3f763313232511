"""The paper's integer program (Algorithm 1): a binary for which of two trains is first at each place.

Its equalities, for the period and the running times, are substituted out. A pair of trains that cannot meet
at a place gets no binary there, which is the filter of section 5.1.1.
"""

import math
from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import pulp

from stages.budget import Budget
from stages.line.model import Conflict, Delays, LagModel, Outcome
from stages.solvers import highs

MOST_ROWS_HERE = 2_000
"""With more, HiGHS can be deaf to the time limit and to Ctrl-C for long."""


class CrossingOrder(NamedTuple):
    """On a stretch, down train j+m is before up train j if m <= `before`, and after it if m > `at_most`."""

    before: int
    at_most: int


class CrossingProgram:
    def __init__(
        self,
        model: LagModel,
        period: int,
        budget: Budget,
        *,
        orders: Mapping[Conflict, CrossingOrder] | None = None,
        most_waiting: float = math.inf,
        every_pair: bool = True,
    ) -> None:
        """Without `every_pair`, one pair of trains stands for all that leave as many periods apart."""
        self._model, self._period, self._budget = model, period, budget
        self._earliest = model.offsets(period)[0]
        """The up train's delays are counted from here, as no variable may be negative."""
        self._problem = pulp.LpProblem("line")
        self._problem.setObjective(pulp.LpAffineExpression())
        self._down, self._up = self._add_runs(most_waiting)
        self._add_crossings(orders or {}, most_waiting, every_pair)

    def _add_crossings(
        self, orders: Mapping[Conflict, CrossingOrder], most_waiting: float, every_pair: bool
    ) -> None:
        model, period, zero = self._model, self._period, self._earliest
        previous: dict[tuple[int, int], Any] = {}
        for conflict, least, greatest in self._lag_limits(orders, most_waiting):
            lag = {self._up[(conflict.slot + 1) // 2]: 1, self._down[conflict.slot // 2]: -1}
            self._require(lag, least - zero, greatest - zero)
            for turn in model.turns(conflict, period, least, greatest):
                if self._budget.spent():
                    return
                low, high = conflict.low + turn * period, conflict.high + turn * period
                for pair in range(model.trains - abs(turn) if every_pair else 1):
                    down_first = self._variable(1)
                    self._require({**lag, down_first: least - high}, least - zero)
                    self._require({**lag, down_first: low - greatest}, highest=low - zero)
                    if (turn, pair) in previous:  # Two trains cross once.
                        self._require({previous[turn, pair]: 1, down_first: -1}, 0)
                    if conflict.is_stretch:
                        previous[turn, pair] = down_first

    def _add_runs(self, most_waiting: float) -> tuple[list[Any], list[Any]]:
        model, period = self._model, self._period
        (earliest, latest), (most_down, most_up) = model.offsets(period), model.most_waiting(period)
        down = [self._variable(most_down if leg else 0) for leg in range(model.legs)]
        up = [self._variable(latest - earliest + most_up * (leg > 0)) for leg in range(model.legs)][::-1]
        for before, after in (*pairwise(down), *pairwise(up[::-1])):
            self._require({after: 1, before: -1}, 0, model.longest_wait(period))
        if model.legs > 1:
            waiting = {down[-1]: 1, up[0]: 1, up[-1]: -1}
            self._require({up[0]: 1, up[-1]: -1}, 0, most_up)
            self._require(waiting, 0, most_waiting)
            self._problem.objective.update(waiting)
        return down, up

    def _lag_limits(
        self, orders: Mapping[Conflict, CrossingOrder], most_waiting: float
    ) -> list[tuple[Conflict, int, int]]:
        """The lag only falls, so a limit at one place holds on one side of it too."""
        conflicts, period, farthest = self._model.conflicts, self._period, self._model.trains - 1
        least, greatest = self._model.lags(period, most_waiting)
        floors, ceilings = [least] * len(conflicts), [greatest] * len(conflicts)
        for at, conflict in enumerate(conflicts):
            if order := orders.get(conflict):
                if order.before >= -farthest:
                    floors[at] = max(least, conflict.high + min(order.before, farthest) * period)
                if order.at_most < farthest:
                    ceilings[at] = min(greatest, conflict.low + max(order.at_most + 1, -farthest) * period)
        floors = list(accumulate(floors[::-1], max))[::-1]
        return list(zip(conflicts, floors, accumulate(ceilings, min), strict=True))

    def _variable(self, highest: int) -> Any:
        """The objective lists every variable, so that each gets a column."""
        variable = self._problem.add_variable(f"x{len(self._problem.objective):08}", 0, highest)
        self._problem.objective[variable] = 0
        return variable

    def _require(
        self, terms: Mapping[Any, int], lowest: float = -math.inf, highest: float = math.inf
    ) -> None:
        for limit, sense in ((lowest, pulp.LpConstraintGE), (highest, pulp.LpConstraintLE)):
            if math.isfinite(limit):
                self._problem.addConstraint(pulp.LpConstraint(terms, sense, rhs=limit))

    def relax(self) -> Delays | None:
        """The linear relaxation, in which trains may cross anywhere."""
        return self._run().best

    def solve(self) -> Outcome:
        """The bound holds for timetables with the given orders and waiting."""
        for variable in self._problem.objective:
            variable.cat = pulp.LpInteger
        outcome = self._run()
        # Large coefficients can defeat the solver's tolerances.
        return Outcome() if outcome.best and not self._model.allows(outcome.best) else outcome

    def _run(self) -> Outcome:
        budget, best = self._budget, None
        answer = highs.solve(self._problem, budget, nodes=budget.iterations, most_rows_here=MOST_ROWS_HERE)
        if values := answer.values:
            down, up = ([round(values[it.index]) for it in run] for run in (self._down, self._up))
            best = Delays(self._period, tuple(down), tuple(delay + self._earliest for delay in up))
        bound = max(answer.bound, 0)
        return Outcome(best, bound if math.isinf(bound) else math.ceil(bound - 1e-4))
