"""The default search: small populations of packings, bred by searching among their parents' columns.

A population begins as independent local searches. A child is the best packing found among the columns of two
parents, improved by a search over all columns. When a population stalls, another starts with more effort.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from stages.junction.pack.incumbent import BestPacking
from stages.junction.pack.matrix import NOTHING, Numbers
from stages.junction.pack.moves import anneal, fill, tabu_search
from stages.junction.pack.state import Packer, best_columns, new_packer, start_from

POPULATION = 12
PATIENCE = 40
"""Children in a row that do not raise a population's best."""
SIMILARITY = 0.12
"""Packings that differ in less than this share of their columns compete for one place."""
WORK_PER_COLUMN = 8_000
GROWTH = 1.15
WIDE = 10_000
"""Columns beyond which a tabu step is too slow, and a few long annealings beat many short ones."""
BATCH = 10**7
"""Work between two looks at the clock: about 10 ms."""
AGREEING, AGREEING_PER_COLUMN = 8, 0.025
"""The search has converged when so many populations in a row end at the best value.

A large problem needs more, since there a value may be easy to reach and the next one rare.
"""

TENURES, LEVEL_TENURES = (5, 10, 15, 20), (1, 2, 3, 5)
"""Where all weights are equal, the many ties already keep the search from going in circles."""
NOISE = 0.003
HOT, WARM, COLD = 0.27, 0.17, 0.1
"""Temperatures, in mean weights."""

Batch = Callable[[Packer, int, float], None]
"""A local search for so much work, told what share of its trial has passed."""


@dataclass(frozen=True)
class Individual:
    value: int
    columns: frozenset[int]
    annealed: bool


def evolve_populations(best: BestPacking, populations: float = math.inf) -> None:
    width = len(best.matrix.weights)
    agreeing = AGREEING + int(AGREEING_PER_COLUMN * width)
    endings: list[int] = []

    def work(packer: Packer) -> None:
        effort = WORK_PER_COLUMN * width * max(1.0, (width / WIDE) ** 2)
        while len(endings) < populations and (value := Population(best, packer, int(effort)).evolve()):
            endings.append(value)
            best.finished |= endings[-agreeing:] == [best.value] * agreeing
            effort *= GROWTH if value < best.value else 1

    best.share_out(work)


class Population:
    def __init__(self, best: BestPacking, packer: Packer, effort: int) -> None:
        self._best, self._packer, self._effort = best, packer, effort
        self._random = Random(int(packer.rng.state))
        self._mean_weight = float(best.matrix.weights.mean())
        self._tenures = TENURES if np.ptp(best.matrix.weights) else LEVEL_TENURES
        self._members: list[Individual] = []

    def evolve(self) -> int | None:
        """The best value that it reached; None if it was stopped first."""
        founders, is_wide = [], len(self._packer.weight) > WIDE
        for number in range(POPULATION):
            if not self._best.begin_trial():
                return None
            founders.append(self._trial(NOTHING, annealed=is_wide or number % 3 == 0, heat=HOT))
            self._admit(founders[-1])
        if all(founder.value == self._members[0].value for founder in founders):
            return founders[0].value
        # Children are searched in the way that made the better founders.
        annealed = is_wide or _mean_value(founders, annealed=True) > _mean_value(founders, annealed=False)
        stalled = 0
        while stalled < PATIENCE:
            if not self._best.begin_trial():
                return None
            child = self._trial(self._cross(annealed), annealed, heat=WARM)
            stalled = 0 if child.value > self._members[0].value else stalled + 1
            self._admit(child)
        return self._members[0].value

    def _cross(self, annealed: bool) -> Numbers:
        if len(self._members) < 2:
            return NOTHING
        mother, father = self._random.sample(self._members, 2)
        columns = np.array(sorted(mother.columns | father.columns), np.int64)
        packer = new_packer(self._best.matrix.restricted(columns), self._packer.rng)
        self._run(packer, self._batch(annealed, HOT), self._effort * len(columns) // len(self._packer.weight))
        return columns[best_columns(packer)]

    def _trial(self, start: Numbers, annealed: bool, heat: float) -> Individual:
        start_from(self._packer, start)
        self._run(self._packer, self._batch(annealed, heat), self._effort // (2 if len(start) else 1))
        columns = frozenset(best_columns(self._packer).tolist())
        return Individual(int(self._packer.counters.best_value), columns, annealed)

    def _batch(self, annealed: bool, heat: float) -> Batch:
        if annealed:
            hottest = self._mean_weight * heat
            return lambda packer, work, passed: anneal(packer, work, hottest * (COLD / heat) ** passed)
        tenure = self._random.choice(self._tenures)
        return lambda packer, work, passed: tabu_search(packer, work, tenure, NOISE)

    def _run(self, packer: Packer, batch: Batch, work: int) -> None:
        """On a problem too large for the time, the clock sets the pace, so that annealing still cools."""
        batches = max(8, work // BATCH)
        for passed in self._best.budget.paced(batches):
            batch(packer, work // batches, passed)
            if self._best.is_over():
                break
        fill(packer)
        if packer is self._packer:
            self._best.offer(packer)

    def _admit(self, newcomer: Individual) -> None:
        near = SIMILARITY * len(newcomer.columns)
        similar = [member for member in self._members if len(member.columns - newcomer.columns) <= near]
        if all(member.value <= newcomer.value for member in similar):
            members = [newcomer, *(member for member in self._members if member not in similar)]
            self._members = sorted(members, key=lambda member: -member.value)[:POPULATION]


def _mean_value(members: list[Individual], annealed: bool) -> float:
    return float(np.mean([member.value for member in members if member.annealed == annealed]))
