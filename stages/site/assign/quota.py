"""The daily maintenance limit, kept without choosing days.

Days can be found for a set of operations if, and only if, no interval of days wholly contains the
intervals of more operations than it has places.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from shunter.site.instance import Parameters
from stages.site.assign.fleet import Days


class Quota:
    def __init__(self, parameters: Parameters) -> None:
        days = np.arange(parameters.days + 1)
        self._places = (days[None, :] - days[:, None] + 1) * parameters.max_maintenance
        """Free places by first and last day."""

    def room(self, days: Days) -> int:
        """How many more operations may be confined to these days."""
        first, last = days
        return int(self._places[1 : first + 1, last:].min())

    def fits(self, operations: Sequence[Days]) -> bool:
        self.take(operations)
        fits = all(self.room(days) >= 0 for days in operations)
        self.release(operations)
        return fits

    def take(self, operations: Iterable[Days]) -> None:
        for first, last in operations:
            self._places[1 : first + 1, last:] -= 1

    def release(self, operations: Iterable[Days]) -> None:
        for first, last in operations:
            self._places[1 : first + 1, last:] += 1
