"""Searches of the whole timetable, with searches of small groups of trains between them.

In a long timetable, the branches of far-apart conflicts multiply. So each group of neighbours is solved
twice: among the other trains' paths, for a better plan; and alone, for a limit that tightens the relaxation.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from random import Random

from stages.budget import Budget
from stages.junction.route.branch_and_price import BranchAndPrice
from stages.junction.route.branching import WHOLE, Decisions
from stages.junction.route.candidates import Candidates, Choice, Working, rows_of, worth_of

FIRST_GROUP, GROUP_GROWTH = 6, 3
FIRST_NODES, GROUP_NODES = 3, 30


class Decomposition:
    def __init__(
        self,
        candidates: Candidates,
        budget: Budget,
        choice: Choice,
        worth: float,
        on_better: Callable[[Choice], None],
    ) -> None:
        """`worth` is that of a known plan. The budget's iterations count nodes."""
        self.choice, self.bound = choice, candidates.most_worth
        self.counts = dict.fromkeys(("nodes", "paths_added", "paths_dropped"), 0)
        self._candidates, self._budget, self._known, self._on_better = candidates, budget, worth, on_better
        self._limits: dict[frozenset[str], float] = {}
        self._random = Random(budget.seed)
        self._periods = {working: candidates.periods(working) for working in candidates.workings}
        self._reach, self._overlaps = cache(self._find_reach), cache(self._find_overlaps)
        on_better(choice)

    def run(self) -> None:
        size, nodes = FIRST_GROUP, FIRST_NODES
        while 2 * size < len(self._candidates.workings) and not self._is_over():
            for group in self._groups(size):
                self._improve(self._candidates.part(group))
            self._search_all(nodes)
            for group in self._groups(size):
                self._limit(self._candidates.part(group))
            size, nodes = size + GROUP_GROWTH, 2 * nodes
        self._search_all(math.inf)

    @property
    def _worth(self) -> float:
        return max(self._known, worth_of(self.choice))

    def _is_over(self) -> bool:
        return self.bound <= self._worth + WHOLE or self._budget.spent() or not self._nodes_left()

    def _nodes_left(self) -> float:
        return math.inf if self._budget.iterations is None else self._budget.iterations - self.counts["nodes"]

    def _search_all(self, nodes: float) -> None:
        if not self._is_over():
            search = self._search(
                replace(self._candidates, limits=self._limits), self._worth, nodes, self._adopt
            )
            self.bound = min(self.bound, search.bound)

    def _improve(self, part: Candidates) -> None:
        """A choice that is only as good is taken too, as it may make room for the next group."""
        others = {train: path for train, path in self.choice.items() if train not in part.trees}
        worth = worth_of(self.choice) - worth_of(others)
        if worth < part.most_worth - WHOLE:
            reach = frozenset().union(*(self._reach(working) for working in part.workings))
            part = replace(part, taken=rows_of(others.values()) & reach)
            self._search(
                part, worth - part.worth_step, GROUP_NODES, lambda choice: self._adopt(others | choice)
            )

    def _limit(self, part: Candidates) -> None:
        trains = frozenset(part.trees)
        worth = worth_of({train: path for train, path in self.choice.items() if train in trains})
        if trains not in self._limits and worth < part.most_worth - WHOLE:
            inside = {group: limit for group, limit in self._limits.items() if group < trains}
            self._limits[trains] = self._search(replace(part, limits=inside), worth, GROUP_NODES).bound

    def _search(
        self,
        candidates: Candidates,
        worth: float,
        nodes: float,
        on_better: Callable[[Choice], bool] = lambda choice: False,
    ) -> BranchAndPrice:
        search = BranchAndPrice(candidates, self._budget, Decisions(), worth).run(
            min(nodes, self._nodes_left()), on_better
        )
        self.counts["nodes"] += search.nodes
        self.counts["paths_added"] += search.master.added
        self.counts["paths_dropped"] += search.master.dropped
        return search

    def _adopt(self, choice: Choice) -> bool:
        is_better, self.choice = worth_of(choice) > worth_of(self.choice) + WHOLE, choice
        if is_better:
            self._on_better(choice)
        return False

    def _groups(self, size: int) -> Iterator[list[Working]]:
        """Around the trains that are left out: each group takes in whichever train it competes with most."""
        covered = Counter[Working]()
        for seed in self._random.sample(self._candidates.workings, len(self._candidates.workings)):
            if self._is_over():
                return
            if seed[0] in self.choice or covered[seed] > 1:
                continue
            group, pull = [seed], Counter(self._overlaps(seed))
            while len(group) < size and (rivals := [it for it, _ in pull.most_common() if it not in group]):
                group.append(rivals[0])
                pull.update(self._overlaps(rivals[0]))
            covered.update(group)
            yield group

    def _find_reach(self, working: Working) -> frozenset[int]:
        trees = self._candidates.trees
        return frozenset().union(*(tree.reach for train in working for tree in trees[train]))

    def _find_overlaps(self, working: Working) -> dict[Working, int]:
        """For each other working, how many rows they may both want."""
        own = self._periods[working]
        near = (
            it
            for it, periods in self._periods.items()
            if periods.start < own.stop and own.start < periods.stop
        )
        shared = {other: len(self._reach(working) & self._reach(other)) for other in near if other != working}
        return {other: rows for other, rows in shared.items() if rows}
