"""GRASP as Delorme, Rodriguez and Gandibleux (2001) give it: a random greedy packing, then exchanges.

Their weights are all 1. With others, a column is rated by its rows per unit of weight, and any single column
that outweighs its chosen rivals is also exchanged for them.
"""

from collections.abc import Callable

import numpy as np

from stages.compiled import Array, Tables, compiled, entry_point
from stages.compiled.random_stream import below
from stages.junction.pack.incumbent import BestPacking
from stages.junction.pack.matrix import NOTHING, PackingMatrix
from stages.junction.pack.moves import fill
from stages.junction.pack.state import NONE, Packer, is_chosen, list_rivals, push, start_from

ALPHAS = (0.85, 0.9, 0.95)
SOLUTIONS = 60


class Ratings(Tables):
    rating: Array[float]
    """By column. The lower, the more attractive."""
    candidates: Array[int]
    """All columns, the most attractive first."""
    waiting: Array[int]
    """Room for those that can still be chosen."""


def rate(matrix: PackingMatrix) -> Ratings:
    rating = np.bincount(matrix.row_columns, minlength=len(matrix.weights)) / matrix.weights
    order = np.argsort(rating, kind="stable").astype(np.int32)
    return Ratings(rating=rating, candidates=order, waiting=order.copy())


def grasp(best: BestPacking) -> None:
    """Build the paper's 60 solutions, or as many as the budget has iterations."""
    solutions = SOLUTIONS if best.budget.iterations is None else best.budget.iterations

    def work(packer: Packer) -> None:
        ratings = rate(best.matrix)
        while best.trials < solutions and best.begin_trial():
            build(packer, ratings, best.trials, best.is_over)
            best.offer(packer)

    best.share_out(work)


def build(packer: Packer, ratings: Ratings, number: int, stop: Callable[[], bool]) -> None:
    """One solution, which is left as the packer's best."""
    start_from(packer, NOTHING)
    construct(packer, ratings, ALPHAS[number % len(ALPHAS)])
    while not stop() and exchange(packer):
        pass


@compiled
def _is_free(packer: Packer, column: int) -> bool:
    return packer.loss[column] == -packer.weight[column]


@entry_point
def construct(packer: Packer, ratings: Ratings, alpha: float) -> None:
    """Choose at random among the free columns rated within `2 - alpha` times the best, until none is free."""
    first = listed = passed = 0
    while first < len(ratings.candidates):
        if not _is_free(packer, ratings.candidates[first]):
            first += 1
            continue
        limit = (2 - alpha) * ratings.rating[ratings.candidates[first]]
        while passed < len(ratings.candidates) and ratings.rating[ratings.candidates[passed]] <= limit:
            ratings.waiting[listed] = ratings.candidates[passed]
            listed, passed = listed + 1, passed + 1
        at = below(packer.rng, listed)
        column, listed = ratings.waiting[at], listed - 1
        ratings.waiting[at] = ratings.waiting[listed]
        if _is_free(packer, column):
            push(packer, column, 0)
    fill(packer)


@compiled
def _mark_rivals(packer: Packer, column: int, mark: bool) -> None:
    list_rivals(packer, column)
    for at in range(packer.rivals_from[column], packer.rivals_to[column]):
        packer.marked[packer.rivals[at]] = mark


@compiled
def _exchange_for_two(packer: Packer, chosen: int) -> bool:
    list_rivals(packer, chosen)
    count = 0
    for at in range(packer.rivals_from[chosen], packer.rivals_to[chosen]):
        rival = packer.rivals[at]
        if (
            packer.loss[rival] + packer.weight[rival] == packer.weight[chosen]
        ):  # It has no other chosen rival.
            packer.scratch[count] = rival
            count += 1
    for first in range(count - 1):
        one, partner = packer.scratch[first], NONE
        _mark_rivals(packer, one, True)
        for second in range(first + 1, count):
            other = packer.scratch[second]
            if not packer.marked[other] and packer.weight[other] > packer.loss[one]:
                partner = other
        _mark_rivals(packer, one, False)
        if partner != NONE:
            push(packer, one, 0)
            push(packer, partner, 0)
            return True
    return False


@entry_point
def exchange(packer: Packer) -> bool:
    """Try each chosen column for a 1-2 exchange that gains weight, and say whether any was made."""
    before = packer.counters.value
    for column in range(len(packer.weight)):
        if is_chosen(packer, column):
            _exchange_for_two(packer, column)
    fill(packer)
    return packer.counters.value > before
