"""Branch and price: column generation at each node, the most promising node first."""

import heapq
import math
import random
from collections.abc import Callable
from itertools import count, pairwise
from typing import Self

import numpy as np

from stages.budget import Budget
from stages.junction.route.branching import WHOLE, Decisions, branch
from stages.junction.route.candidates import Candidates, Choice, Occupancy, Working, rows_of, worth_of
from stages.junction.route.master import Master, Relaxation
from stages.junction.route.trees import RowPrices, TrainPath


class BranchAndPrice:
    """Seeks a choice that is worth more than `worth`, among those that the `root` decisions allow."""

    def __init__(self, candidates: Candidates, budget: Budget, root: Decisions, worth: float) -> None:
        self.best: Choice | None = None
        self.worth = worth
        self.nodes = 0
        self.master = Master(candidates)
        self._candidates, self._budget, self._root = candidates, budget, root
        self._taken = np.fromiter(candidates.taken, np.int64)
        self._step = candidates.worth_step
        self._big_m = 1 + candidates.most_worth
        self._random = random.Random(budget.seed)
        self._order = count(0, -1)
        self._open = [(-candidates.most_worth, next(self._order), root)]

    @property
    def bound(self) -> float:
        return max(self.worth, -self._open[0][0]) if self._open else self.worth

    @property
    def is_proven(self) -> bool:
        return self.bound <= self.worth + WHOLE

    def run(
        self, nodes: float = math.inf, on_better: Callable[[Choice], bool] = lambda choice: False
    ) -> Self:
        """Until the proof is complete, the nodes or the time run out, or `on_better` says to stop."""
        while not self.is_proven and not self._budget.spent() and self.nodes < nodes:
            self.nodes += 1
            inherited, _, decisions = heapq.heappop(self._open)
            bound, relaxation = self._relax(decisions, -inherited)
            if bound <= self.worth + WHOLE:
                continue
            if self._budget.spent():
                halves: tuple[Decisions, ...] = (decisions,)
            else:
                halves = branch(decisions, relaxation.shares, self._candidates.trees, relaxation.duals) or ()
            for half in reversed(halves):
                heapq.heappush(self._open, (-bound, next(self._order), half))
            choice = self._rounded(relaxation)
            if worth_of(choice) > self.worth + WHOLE and self._root.routed <= choice.keys():
                self.best, self.worth = choice, worth_of(choice)
                if on_better(choice):
                    break
        return self

    def _relax(self, decisions: Decisions, bound: float) -> tuple[float, Relaxation]:
        """Add paths until none could move the bound, which is rounded down to a possible worth."""
        self.master.impose(decisions, self._big_m)
        while True:
            relaxation = self.master.solve()
            if self._rounded_down(relaxation.worth) >= bound - WHOLE:
                return bound, relaxation
            paths, ceiling = self._price(decisions, relaxation)
            bound = min(bound, self._rounded_down(min(ceiling, bound)))
            if not paths or bound <= self.worth + WHOLE or self._budget.spent():
                return bound, relaxation
            for path in paths:
                self.master.add(path)

    def _price(self, decisions: Decisions, relaxation: Relaxation) -> tuple[list[TrainPath], float]:
        """Each tree's best path, if it would help; and the Lagrangian bound, which holds for any duals."""
        duals, paths = RowPrices.of(relaxation.duals), []
        ceiling = sum(relaxation.duals.values()) + relaxation.limits_worth
        big_m = 2 * (self._big_m + max(map(abs, relaxation.tree_duals.values()), default=0))
        duals = duals.plus(RowPrices(self._taken, np.full(len(self._taken), big_m)))
        for train, trees in self._candidates.trees.items():
            if self._budget.spent():
                return [], math.inf
            surcharges, flat = decisions.surcharges(train, big_m)
            prices = duals.plus(surcharges)
            best = -self._big_m if train in decisions.routed else 0
            for tree in trees:
                if tree in decisions.closed:
                    continue
                price, path = tree.cheapest(prices, self._candidates.delays.get(train, 0))
                gain = tree.worth - price - flat - relaxation.tree_duals.get(tree, 0)
                best = max(best, gain)
                if gain > relaxation.train_duals[train] + WHOLE and path not in self.master:
                    paths.append(path)
            ceiling += best
        return paths, ceiling

    def _rounded_down(self, worth: float) -> float:
        return round(math.floor((worth + min(1e-4, self._step / 2)) / self._step) * self._step, 6)

    def _rounded(self, relaxation: Relaxation) -> Choice:
        """Take the paths with the largest shares that go together, then fit whichever other trains can be."""
        choice: Choice = {}
        rows: set[int] = set()
        for path in sorted(relaxation.shares, key=lambda path: -relaxation.shares[path]):
            if path.tree.train.id not in choice and rows.isdisjoint(path.rows):
                choice[path.tree.train.id] = path
                rows |= path.rows
        missing = [working for working in self._candidates.workings if not _is_whole(working, choice)]
        for train in (train for working in missing for train in working):
            choice.pop(train, None)

        self._random.shuffle(missing)
        occupancy = Occupancy(self._candidates.sections, rows_of(choice.values()) | self._candidates.taken)
        guide = RowPrices.of(relaxation.duals)
        for working in missing:
            if self._budget.spent():
                break
            paths = self._candidates.fit(working, occupancy, guide) or {}
            choice |= paths
            occupancy.add(rows_of(paths.values()))
        return choice


def _is_whole(working: Working, choice: Choice) -> bool:
    return all(train in choice for train in working) and all(
        choice[before].tree.last_section == choice[after].tree.first_section
        for before, after in pairwise(working)
    )
