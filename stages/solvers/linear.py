"""A linear program that is written a whole array of columns or rows at a time, for when PuLP is too slow."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stages.solvers.highs import Matrix

Sum = list[tuple[Any, Any]]
"""Each term has columns and factors, which broadcast against the rows that it is put in."""


def times(factor: float, terms: Sum) -> Sum:
    return [(columns, factor * own) for columns, own in terms]


def at(where: Any, terms: Sum) -> Sum:
    """The terms of only some of the rows."""
    return [(columns[where], factor) for columns, factor in terms]


class LinearProgram:
    """No column is negative, and the cost is to be least."""

    def __init__(self) -> None:
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        self._entries: list[Any] = []
        self._width = self._height = 0

    def columns(self, count: int, cost: ArrayLike = 0, most: ArrayLike = math.inf) -> Any:
        self._columns.append(_side_by_side(count, cost, most))
        self._width += count
        return np.arange(self._width - count, self._width)

    def rows(self, count: int, terms: Sum, least: ArrayLike = -math.inf, most: ArrayLike = math.inf) -> Any:
        self._rows.append(_side_by_side(count, least, most))
        self._height += count
        self.put(rows := np.arange(self._height - count, self._height), terms)
        return rows

    def put(self, rows: Any, terms: Iterable[tuple[Any, Any]]) -> None:
        for columns, factors in terms:
            self._entries.append([it.ravel() for it in np.broadcast_arrays(rows, columns, factors)])

    def matrix(self) -> Matrix:
        (costs, uppers), (least, most) = np.hstack(self._columns), np.hstack(self._rows)
        rows, columns, factors = map(np.concatenate, zip(*self._entries, strict=True))
        cells, cell = np.unique(rows * self._width + columns, return_inverse=True)
        starts = np.searchsorted(cells, np.arange(self._height) * self._width)
        lowers, sums = np.zeros(self._width), np.bincount(cell, factors)
        return Matrix(costs, lowers, uppers, [], least, most, starts, cells % self._width, sums)


def _side_by_side(count: int, first: ArrayLike, second: ArrayLike) -> Any:
    both = np.empty((2, count))
    both[0], both[1] = first, second
    return both
