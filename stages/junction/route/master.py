"""The linear relaxation over the paths found so far, kept small.

A row of a section and a period is added only once it is overfilled, and a path is dropped once it has long
been idle. Each train has a null path, on which it is not routed.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from stages.junction.route.branching import WHOLE, Decisions
from stages.junction.route.candidates import Candidates
from stages.junction.route.trees import FREE, TrainPath, Tree
from stages.solvers.highs import new_highs, reoptimise

IDLE_SOLVES = 40
"""After so many without a share, a path may be dropped."""


@dataclass(frozen=True)
class Relaxation:
    worth: float
    shares: dict[TrainPath, float]
    duals: dict[int, float]
    """Of the rows that have one."""
    train_duals: dict[str, float]
    tree_duals: dict[Tree, float]
    """What the turnarounds and the limits charge."""
    limits_worth: float
    """The limits, each times its dual."""


class Master:
    def __init__(self, candidates: Candidates) -> None:
        self.added = self.dropped = 0
        self._trains = {train: number for number, train in enumerate(candidates.trees)}
        self._links, links = _turnaround_links(candidates)
        self._limits = dict(enumerate(candidates.limits.values(), len(self._trains) + links))
        for number, trains in zip(self._limits, candidates.limits, strict=True):
            for tree in (tree for train in trains for tree in candidates.trees[train]):
                self._links.setdefault(tree, {})[number] = tree.worth
        self._first_row = len(self._trains) + links + len(self._limits)
        self._rows: dict[int, int] = {}
        """The constraint of each row that has one."""
        self._last_used: dict[TrainPath, int] = {}
        """In the order of their columns, which follow the null paths."""
        self._solves = 0

        self._highs = new_highs(maximise=True, presolve="off", solver="simplex")
        for number in range(len(self._trains) + links):
            total = float(number < len(self._trains))
            self._highs.addRow(total, total, 0, [], [])
        for limit in self._limits.values():
            self._highs.addRow(-math.inf, limit, 0, [], [])
        for number in self._trains.values():
            self._highs.addCol(0, 0, math.inf, 1, [number], [1])

    def __contains__(self, path: TrainPath) -> bool:
        return path in self._last_used

    def add(self, path: TrainPath) -> None:
        entries = {self._trains[path.tree.train.id]: 1, **self._links.get(path.tree, {})}
        entries |= {self._rows[row]: 1 for row in path.rows if row in self._rows}
        self._highs.addCol(path.tree.worth, 0, math.inf, len(entries), list(entries), list(entries.values()))
        self._last_used[path] = self._solves
        self.added += 1

    def impose(self, decisions: Decisions, big_m: float) -> None:
        """A train that must be routed pays the `big_m` on its null path, so a solution always exists."""
        self._drop_idle()
        nulls, paths = len(self._trains), len(self._last_used)
        costs = [-big_m if train in decisions.routed else 0 for train in self._trains]
        self._highs.changeColsCost(nulls, np.arange(nulls), costs)
        uppers = [math.inf if decisions.allow(path) else 0 for path in self._last_used]
        self._highs.changeColsBounds(paths, np.arange(nulls, nulls + paths), np.zeros(paths), uppers)

    def solve(self) -> Relaxation:
        self._solves += 1
        paths = list(self._last_used)
        while True:
            solution = reoptimise(self._highs)
            values = np.array(solution.col_value[len(self._trains) :])
            shares = {paths[column]: float(values[column]) for column in np.flatnonzero(values > WHOLE)}
            overfilled = _overfilled(shares).difference(self._rows)
            if not overfilled:
                break
            self._add_rows(overfilled, paths)
        self._last_used.update(dict.fromkeys(shares, self._solves))
        duals = solution.row_dual
        return Relaxation(
            worth=self._highs.getObjectiveValue(),
            shares=shares,
            duals={row: duals[number] for row, number in self._rows.items() if duals[number] > 1e-9},
            train_duals={train: duals[number] for train, number in self._trains.items()},
            tree_duals={
                tree: sum(entry * duals[number] for number, entry in links.items())
                for tree, links in self._links.items()
            },
            limits_worth=sum(limit * duals[number] for number, limit in self._limits.items()),
        )

    def _add_rows(self, rows: set[int], paths: Sequence[TrainPath]) -> None:
        """Of rows that the same paths hold, one will do."""
        holders: dict[int, list[int]] = defaultdict(list)
        for column, path in enumerate(paths, len(self._trains)):
            for row in path.rows & rows:
                holders[row].append(column)
        alike = {tuple(columns): row for row, columns in sorted(holders.items())}
        for columns, row in alike.items():
            self._rows[row] = self._first_row + len(self._rows)
            self._highs.addRow(-math.inf, 1, len(columns), columns, np.ones(len(columns)))

    def _drop_idle(self) -> None:
        idle = {
            column: path
            for column, (path, used) in enumerate(self._last_used.items(), len(self._trains))
            if used < self._solves - IDLE_SOLVES
        }
        if 3 * len(idle) > len(self._last_used):
            self._highs.deleteCols(len(idle), list(idle))
            for path in idle.values():
                del self._last_used[path]
            self.dropped += len(idle)


def _overfilled(shares: dict[TrainPath, float]) -> set[int]:
    rows = np.concatenate([FREE.rows, *(path.row_array for path in shares)])
    held, places = np.unique(rows, return_inverse=True)
    loads = np.bincount(places, np.repeat(list(shares.values()), [len(path.rows) for path in shares]))
    return set(held[loads > 1 + WHOLE].tolist())


def _turnaround_links(candidates: Candidates) -> tuple[dict[Tree, dict[int, float]], int]:
    """Constraints that as much of a train starts on each section as ends there of the one before it."""
    numbers: dict[tuple[str, str], int] = {}
    links: dict[Tree, dict[int, float]] = defaultdict(dict)
    for before, after in _turnarounds(candidates.workings):
        ends = [(tree, tree.last_section, 1) for tree in candidates.trees[before]]
        starts = [(tree, tree.first_section, -1) for tree in candidates.trees[after]]
        for tree, section, sign in ends + starts:
            links[tree][numbers.setdefault((after, section), len(candidates.trees) + len(numbers))] = sign
    return dict(links), len(numbers)


def _turnarounds(workings: Iterable[Sequence[str]]) -> list[tuple[str, str]]:
    return [pair for working in workings for pair in pairwise(working)]
