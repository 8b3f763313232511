"""A set packing problem as the searches take it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from stages.solvers import highs

Numbers = NDArray[np.int64]
NOTHING: Numbers = np.zeros(0, np.int64)


@dataclass(frozen=True)
class PackingMatrix:
    """Whole weights, and the distinct columns of each row, from 0, one row after another."""

    weights: Numbers
    row_starts: Numbers
    row_columns: Numbers

    @classmethod
    def of(cls, weights: Sequence[int], rows: Sequence[Collection[int]]) -> "PackingMatrix":
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int64)
        return cls(np.array(weights, np.int64), starts, np.fromiter(chain.from_iterable(rows), np.int64))

    def value(self, columns: Numbers) -> int:
        return int(self.weights[columns].sum())

    def program(self) -> highs.Matrix:
        ones, height = np.ones(len(self.weights)), len(self.row_starts) - 1
        rows = np.zeros(height), np.ones(height), self.row_starts[:-1], self.row_columns
        columns = self.weights, 0 * ones, ones, np.arange(len(ones))
        return highs.Matrix(*columns, *rows, np.ones(len(self.row_columns)), maximise=True)

    def restricted(self, columns: Numbers) -> "PackingMatrix":
        """The problem of these columns alone, numbered in their order."""
        number = np.full(len(self.weights), -1)
        number[columns] = np.arange(len(columns))
        entries = number[self.row_columns]
        kept_before = np.append(0, np.cumsum(entries >= 0))
        return PackingMatrix(
            self.weights[columns], np.unique(kept_before[self.row_starts]), entries[entries >= 0]
        )
