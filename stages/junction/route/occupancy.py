"""The rows that some trains hold, by period, so that a train looks only at those of its own time."""

from collections import defaultdict
from collections.abc import Iterable


class Occupancy:
    def __init__(self, sections: int, rows: Iterable[int] = ()) -> None:
        self._sections = sections
        self._by_period: dict[int, set[int]] = defaultdict(set)
        self.add(rows)

    def add(self, rows: Iterable[int]) -> None:
        for row in rows:
            self._by_period[row // self._sections].add(row)

    def remove(self, rows: Iterable[int]) -> None:
        for row in rows:
            self._by_period[row // self._sections].remove(row)

    def during(self, periods: range) -> frozenset[int]:
        return frozenset().union(*(self._by_period.get(period, ()) for period in periods))
