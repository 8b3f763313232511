"""The stages of `pack`."""

import math
import time
from dataclasses import replace
from decimal import Decimal
from functools import partial

import numpy as np

from shunter.junction.packing import DECIMALS, Packing, SetPacking
from stages import compiled
from stages.budget import Budget
from stages.compiled.random_stream import seeded
from stages.junction.pack import grasp, moves, state
from stages.junction.pack.incumbent import LEAST_SECONDS, BestPacking
from stages.junction.pack.matrix import Numbers, PackingMatrix
from stages.junction.pack.memetic import evolve_populations
from stages.solvers import highs

ENTRY_POINTS = (
    state.return_to_best,
    moves.anneal,
    moves.tabu_search,
    moves.fill,
    grasp.construct,
    grasp.exchange,
)
is_compiled, load = partial(compiled.is_cached, ENTRY_POINTS), partial(compiled.load, ENTRY_POINTS)
PROOF_SECONDS, PROOF_SHARE = 1.0, 0.1
PROOF_TOLERANCE = 1e-7
"""Of the total weight. HiGHS cannot tell apart packings that differ by less."""
PROOF_ENTRIES = 5_000
"""HiGHS seldom proves a larger problem in that time."""


class _Translation:
    """A problem without its worthless columns, its weights in the largest unit that keeps them whole."""

    def __init__(self, problem: SetPacking) -> None:
        millionths = [int(weight.scaleb(DECIMALS)) for weight in problem.exact_weights()]
        step = math.gcd(*millionths) or 1
        whole = PackingMatrix.of(
            [0, *(weight // step for weight in millionths)], list(map(set, problem.rows))
        )
        self._unit = Decimal(step).scaleb(-DECIMALS)
        self._numbers = np.flatnonzero(whole.weights > 0)
        self.matrix = whole.restricted(self._numbers)

    def columns(self, packing: Packing) -> Numbers:
        return np.flatnonzero(np.isin(self._numbers, packing.chosen))

    def value(self, units: int) -> float:
        return float(units * self._unit)

    def packing(self, columns: Numbers, bound: int | None = None) -> Packing:
        chosen = tuple(self._numbers[columns].tolist())
        return Packing(chosen=chosen, bound=None if bound is None else self.value(bound))


def first_packing(problem: SetPacking, budget: Budget) -> Packing:
    """One greedy packing, so that a run has a result however short its time."""
    translation = _Translation(problem)
    packer = state.new_packer(translation.matrix, seeded(budget.seed))
    grasp.construct(packer, grasp.rate(translation.matrix), 1.0)
    return translation.packing(state.best_columns(packer))


def search(problem: SetPacking, start: Packing, budget: Budget) -> Packing:
    translation = _Translation(problem)
    best = _begin(translation, start, budget)
    if len(best.matrix.row_columns) <= PROOF_ENTRIES:
        evolve_populations(best, populations=1)
        if not best.is_over():
            best.bound = _upper_bound(best, budget)
    evolve_populations(best)
    # A gap of one millionth would be taken for rounding, and the packing called optimal.
    has_gap = translation.value(best.bound - best.value) > 1e-6
    is_informative = best.value == best.bound or (has_gap and best.bound < best.matrix.weights.sum())
    return translation.packing(best.columns, best.bound if is_informative else None)


def search_by_grasp(problem: SetPacking, start: Packing, budget: Budget) -> Packing:
    translation = _Translation(problem)
    best = _begin(translation, start, budget)
    grasp.grasp(best)
    return translation.packing(best.columns)


def _upper_bound(best: BestPacking, budget: Budget) -> int:
    """What HiGHS can prove in a short time, given the best packing."""
    deadline = min(budget.part(PROOF_SHARE).deadline, time.monotonic() + PROOF_SECONDS)
    start = dict(enumerate(np.isin(np.arange(len(best.matrix.weights)), best.columns).astype(float)))
    bound = highs.solve(best.matrix.program(), replace(budget, deadline=deadline), start=start).bound
    margin = 1e-3 + PROOF_TOLERANCE * best.bound
    return max(math.floor(min(bound + margin, best.bound)), best.value)


def _begin(translation: _Translation, start: Packing, budget: Budget) -> BestPacking:
    matrix = translation.matrix

    def tell(columns: Numbers) -> None:
        budget.on_best(-translation.value(matrix.value(columns)), lambda: translation.packing(columns))

    best = BestPacking(matrix, translation.columns(start), budget.at_least(LEAST_SECONDS), tell)
    tell(best.columns)
    return best
