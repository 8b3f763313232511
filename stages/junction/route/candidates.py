"""The candidate paths of all trains, and what makes a choice among them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from weakref import WeakKeyDictionary

import numpy as np

from shunter.junction.model import Junction
from shunter.junction.routing import Routing
from stages.budget import Budget
from stages.junction.route.segmentation import MOST_LOST_PERIODS
from stages.junction.route.trees import FREE, RowPrices, TrainPath, Tree

ALL_ARCS, FEWEST_ARCS, MOST_ARCS = 6_000_000, 4_000, 600_000
"""What the trees share, and the limits of one's share, unless the user sets their size."""
FINER_GRIDS = (1.0, 5.0)
MOST_CELLS = 8_000_000
"""Of the sections of all routes, times the periods in which their trains may run, for a finer grid."""
COARSE_PART = 0.2
"""Of the arcs, for a grid that a finer one will follow."""
WIDE = 400
"""Seconds that a train with wide windows has to spare."""

Choice = dict[str, TrainPath]
"""By train, paths that share no row."""
Working = tuple[str, ...]
"""The trains that one set of stock runs, in order. Without turnarounds it is one train."""


class Occupancy:
    """The rows that some trains hold, by period, so that a train looks only at those of its own time.

    Two trains of a plan from another grid may hold the same row, so the holders are counted.
    """

    def __init__(self, sections: int, rows: Iterable[int] = ()) -> None:
        self._sections = sections
        self._holders = Counter[int]()
        self._by_period: dict[int, set[int]] = defaultdict(set)
        self.add(rows)

    def add(self, rows: Iterable[int]) -> None:
        for row in rows:
            self._holders[row] += 1
            self._by_period[row // self._sections].add(row)

    def remove(self, rows: Iterable[int]) -> None:
        for row in rows:
            self._holders[row] -= 1
            if not self._holders[row]:
                self._by_period[row // self._sections].remove(row)

    def during(self, periods: range) -> frozenset[int]:
        return frozenset().union(*(self._by_period.get(period, ()) for period in periods))


@dataclass(frozen=True)
class Candidates:
    grid: float
    sections: int
    trees: Mapping[str, Sequence[Tree]]
    """By train, those that hold a path, in order of preference."""
    workings: Sequence[Working]
    delays: Mapping[str, int] = field(default_factory=dict)
    """In periods, by train."""
    taken: frozenset[int] = frozenset()
    """Rows that trains outside these candidates hold."""
    limits: Mapping[frozenset[str], float] = field(default_factory=dict)
    """For some groups of trains, the most that they are proven to be worth together."""
    is_whole: bool = True
    """False if the time ran out before all trains had their trees."""

    @property
    def paths(self) -> int:
        return sum(tree.paths for trees in self.trees.values() for tree in trees)

    @property
    def coarsened(self) -> int:
        return sum(any(tree.is_coarsened for tree in trees) for trees in self.trees.values())

    @property
    def has_wide_windows(self) -> bool:
        return any(tree.spare_time > WIDE for trees in self.trees.values() for tree in trees)

    @property
    def most_worth(self) -> float:
        return sum(max([0, *(tree.worth for tree in trees)]) for trees in self.trees.values())

    @property
    def worth_step(self) -> float:
        """What every plan's worth is a multiple of, or nearly 0."""
        millionths = (round(tree.worth * 10**6) for trees in self.trees.values() for tree in trees)
        return (math.gcd(*millionths) or 1) / 10**6

    def part(self, workings: Sequence[Working], delays: Mapping[str, int] | None = None) -> "Candidates":
        trees = {train: self.trees[train] for working in workings for train in working}
        return Candidates(self.grid, self.sections, trees, workings, delays or {})

    def periods(self, working: Working) -> range:
        """Those in which its trains may hold a row."""
        delay = self.delays.get(working[0], 0)
        spans = [tree.periods for train in working for tree in self.trees[train]] or [range(0)]
        return range(min(it.start for it in spans) + delay, max(it.stop for it in spans) + delay)

    def fit(self, working: Working, occupancy: Occupancy, guide: RowPrices = FREE) -> Choice | None:
        """Paths that avoid the occupied rows: on the best routes, and then cheap by the `guide`."""
        return self._fit(working, occupancy.during(self.periods(working)), guide, "")

    def _fit(self, working: Working, held: frozenset[int], guide: RowPrices, start: str) -> Choice | None:
        train, *rest = working
        prices = guide.plus(uniform(held, 1 + guide.amounts.sum()))
        for tree in sorted(self.trees[train], key=lambda tree: -tree.worth):
            if start not in ("", tree.first_section):
                continue
            _, path = tree.cheapest(prices, self.delays.get(train, 0))
            if held.isdisjoint(path.rows):
                onward = self._fit(tuple(rest), held | path.rows, guide, tree.last_section) if rest else {}
                if onward is not None:
                    return {train: path, **onward}
        return None


def uniform(rows: frozenset[int], amount: float) -> RowPrices:
    return RowPrices(np.fromiter(rows, np.int64, len(rows)), np.full(len(rows), float(amount)))


def worth_of(choice: Choice) -> float:
    return round(sum(path.tree.worth for path in choice.values()), 6)


def rows_of(paths: Iterable[TrainPath]) -> frozenset[int]:
    return frozenset().union(*(path.rows for path in paths))


def workings_of(junction: Junction) -> list[Working]:
    """In order of priority, and then of time."""
    workings = []
    for train in sorted(junction.trains, key=lambda train: (-train.priority, train.entry)):
        if not train.turnaround:
            working = [train.id]
            while working[-1] in junction.onward:
                working.append(junction.onward[working[-1]].id)
            workings.append(tuple(working))
    return workings


def finest_grid(routing: Routing) -> float:
    """That the routing allows, and that is not too large."""
    junction = routing.junction
    sections = {route.id: len(junction.sections_of(route.id)) for route in junction.routes}
    sizes = [
        (sum(sections[it] for it in train.routes), train.latest_exit - train.entry)
        for train in junction.trains
    ]
    for grid in FINER_GRIDS if routing.refine else ():
        if sum(count * min(seconds / grid, MOST_LOST_PERIODS) for count, seconds in sizes) <= MOST_CELLS:
            return min(grid, routing.grid)
    return routing.grid


_GROWN: WeakKeyDictionary[Routing, dict[float, dict[str, list[Tree]]]] = WeakKeyDictionary()
"""By grid and train, so that the stages of a run share their trees."""


def candidates_of(routing: Routing, grid: float, budget: Budget) -> Candidates:
    """Grow the missing trees, as far as the time allows. Once all are there, other grids are forgotten."""
    junction, on_grid = routing.junction, replace(routing, grid=grid)
    grown = _GROWN.setdefault(routing, {}).setdefault(grid, {})
    count = sum(len(train.routes) for train in junction.trains)
    arcs = int(ALL_ARCS * (COARSE_PART if grid > finest_grid(routing) else 1))
    size = routing.tree_size or min(MOST_ARCS, max(FEWEST_ARCS, arcs // max(1, count)))

    workings = workings_of(junction)
    missing = iter([junction.train[name] for working in workings for name in working if name not in grown])

    def grow(_worker: int) -> None:
        for train in missing:
            trees = [Tree(on_grid, train, route, size) for route in train.routes if not budget.spent()]
            if len(trees) < len(train.routes):
                return
            grown[train.id] = [tree for tree in trees if tree.paths]

    with ThreadPoolExecutor(budget.workers) as pool:
        list(pool.map(grow, range(budget.workers)))
    ready = [working for working in workings if all(name in grown for name in working)]
    if is_whole := len(ready) == len(workings):
        _GROWN[routing] = {grid: grown}
    trees = {name: grown[name] for working in ready for name in working}
    return Candidates(grid, len(junction.sections), trees, ready, is_whole=is_whole)
