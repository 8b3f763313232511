"""The value that every dispatching stage hands on."""

import math
from dataclasses import dataclass

from shunter.dispatch import Solution


@dataclass(frozen=True)
class BestKnown:
    solution: Solution | None
    """The best that is known, with its true cost as its `objective_value`."""
    bound: float
    """No solution costs less. Infinite if it is proven that there is none."""

    @property
    def cost(self) -> float:
        value = self.solution.objective_value if self.solution else None
        return math.inf if value is None else value

    @property
    def settled(self) -> bool:
        """Whether it is proven optimal, or proven infeasible."""
        return self.bound >= self.cost

    def merged(self, other: "BestKnown") -> "BestKnown":
        """The cheaper solution with the higher bound. Both answers must be to the same problem."""
        best = other if other.cost < self.cost else self
        return BestKnown(best.solution, min(max(self.bound, other.bound), best.cost))


INFEASIBLE = BestKnown(None, math.inf)
