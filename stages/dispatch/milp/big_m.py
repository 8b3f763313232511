"""A linear program whose inequalities can be switched off, each by the smallest M that does it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pulp


class Quantity(NamedTuple):
    """It is `low` plus the variable, which keeps the solver's numbers small. A constant has no variable."""

    low: int
    high: int
    variable: Any = None


class Condition(NamedTuple):
    binary: Any
    holds_at: int = 1


class BigMProgram:
    def __init__(self) -> None:
        self.model = pulp.LpProblem("dispatch", pulp.LpMinimize)
        self.model.setObjective(pulp.LpAffineExpression())
        self.start: dict[Any, int] = {}
        """The binaries' values in the known solution."""

    def binary(self, hint: bool | None) -> Any:
        variable = self._variable(1, pulp.LpInteger)
        if hint is not None:
            self.start[variable] = int(hint)
        return variable

    def quantity(self, low: int, high: int) -> Quantity:
        return Quantity(low, high, self._variable(high - low, pulp.LpContinuous) if low < high else None)

    def require(self, high: Quantity, low: Quantity, gap: int, conditions: Iterable[Condition]) -> None:
        """That `high` exceeds `low` by at least `gap`, if all the conditions hold."""
        big_m = gap - (high.low - low.high)
        if big_m <= 0:
            return
        terms = [(high.variable, 1), (low.variable, -1)]
        least = gap - high.low + low.low
        for binary, holds_at in conditions:
            terms.append((binary, -big_m if holds_at else big_m))
            least -= big_m * holds_at
        self.add(terms, pulp.LpConstraintGE, least)

    def add(self, terms: Iterable[tuple[Any, int]], sense: int, right_side: int) -> None:
        self.model.addConstraint(pulp.LpConstraint(linear(terms), sense, rhs=right_side))

    def _variable(self, high: int, category: str) -> Any:
        variable = self.model.add_variable(f"x{len(self.model.objective):08}", 0, high, category)
        self.model.objective[variable] = 0  # So that it gets a column, though no row may hold it.
        return variable


def linear(terms: Iterable[tuple[Any, int]]) -> Any:
    expression = pulp.LpAffineExpression()
    for variable, factor in terms:
        if variable is not None:
            expression.addterm(variable, factor)
    return expression
