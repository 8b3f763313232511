"""The paper's integer program (Algorithm 1): at each gate, a binary for which of two trains is first.

Its equalities, for the period and the running times, are substituted out. A pair of trains that cannot meet
at a gate gets no binary there, which is the filter of section 5.1.1.
"""

import math
from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import highspy

from stages.budget import Budget
from stages.line.model import Delays, Gate, Model, Outcome


class Order(NamedTuple):
    """On a stretch, down train j+m is before up train j if m <= `before`, and after it if m > `at_most`."""

    before: int
    at_most: int


class Program:
    def __init__(
        self,
        model: Model,
        period: int,
        budget: Budget,
        *,
        orders: Mapping[Gate, Order] | None = None,
        most_waiting: float = math.inf,
        every_pair: bool = True,
    ) -> None:
        """Without `every_pair`, one pair of trains stands for all that leave as many periods apart."""
        self._model, self._period, self._budget = model, period, budget
        self._highs: Any = highspy.Highs()
        self._highs.silent()
        self._down, self._up = self._add_runs(most_waiting)
        previous: dict[tuple[int, int], int] = {}
        for gate, least, greatest in self._lag_limits(orders or {}, most_waiting):
            lag = {self._up[(gate.slot + 1) // 2]: 1, self._down[gate.slot // 2]: -1}
            self._require(lag, least, greatest)
            for turn in model.turns(gate, period, least, greatest):
                if budget.spent():
                    return
                low, high = gate.low + turn * period, gate.high + turn * period
                for pair in range(model.trains - abs(turn) if every_pair else 1):
                    down_first = self._variable(0, 1)
                    self._require({**lag, down_first: least - high}, least, math.inf)
                    self._require({**lag, down_first: low - greatest}, -math.inf, low)
                    if (turn, pair) in previous:  # Two trains cross once.
                        self._require({previous[turn, pair]: 1, down_first: -1}, 0, 1)
                    if gate.is_stretch:
                        previous[turn, pair] = down_first

    def _add_runs(self, most_waiting: float) -> tuple[list[int], list[int]]:
        model, period = self._model, self._period
        (earliest, latest), (most_down, most_up) = model.offsets(period), model.most_waiting(period)
        down = [self._variable(0, most_down if leg else 0) for leg in range(model.legs)]
        up = [self._variable(earliest, latest + most_up * (leg > 0)) for leg in range(model.legs)][::-1]
        for before, after in (*pairwise(down), *pairwise(up[::-1])):
            self._require({after: 1, before: -1}, 0, model.longest_wait(period))
        if model.legs > 1:
            waiting = {down[-1]: 1, up[0]: 1, up[-1]: -1}
            self._require({up[0]: 1, up[-1]: -1}, 0, most_up)
            self._require(waiting, 0, most_waiting)
            self._highs.changeColsCost(len(waiting), list(waiting), list(waiting.values()))
        return down, up

    def _lag_limits(self, orders: Mapping[Gate, Order], most_waiting: float) -> list[tuple[Gate, int, int]]:
        """The lag only falls, so a limit at one gate holds on one side of it too."""
        gates, period, farthest = self._model.gates, self._period, self._model.trains - 1
        least, greatest = self._model.lags(period, most_waiting)
        floors, ceilings = [least] * len(gates), [greatest] * len(gates)
        for at, gate in enumerate(gates):
            if order := orders.get(gate):
                if order.before >= -farthest:
                    floors[at] = max(least, gate.high + min(order.before, farthest) * period)
                if order.at_most < farthest:
                    ceilings[at] = min(greatest, gate.low + max(order.at_most + 1, -farthest) * period)
        floors = list(accumulate(floors[::-1], max))[::-1]
        return list(zip(gates, floors, accumulate(ceilings, min), strict=True))

    def _variable(self, lowest: int, highest: int) -> int:
        self._highs.addVar(lowest, highest)
        return self._highs.getNumCol() - 1

    def _require(self, terms: Mapping[int, int], lowest: float, highest: float) -> None:
        self._highs.addRow(lowest, highest, len(terms), list(terms), list(terms.values()))

    def relax(self) -> Delays | None:
        """The linear relaxation, in which trains may cross anywhere."""
        return self._run()

    def solve(self) -> Outcome:
        """The bound holds for timetables with the given orders and waiting."""
        highs, count = self._highs, self._highs.getNumCol()
        highs.changeColsIntegrality(count, range(count), [highspy.HighsVarType.kInteger] * count)
        highs.setOptionValue("mip_rel_gap", 0.0)
        best = self._run()
        status = highs.getModelStatus()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Outcome(None, math.inf)
        if best is None or not self._model.allows(best):  # Large coefficients can defeat the tolerances.
            return Outcome()
        return Outcome(best, math.ceil(max(highs.getInfo().mip_dual_bound, 0) - 1e-4))

    def _run(self) -> Delays | None:
        highs, budget = self._highs, self._budget
        if budget.spent():
            return None
        highs.setOptionValue("time_limit", max(budget.seconds_left(), 0.001))
        highs.setOptionValue("random_seed", budget.seed % 2**31)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(budget.spent()))
        highs.run()
        if highs.getInfo().primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return None
        values = highs.getSolution().col_value
        down, up = (tuple(round(values[column]) for column in run) for run in (self._down, self._up))
        return Delays(self._period, down, up)
