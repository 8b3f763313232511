"""What the checkers of all problems say."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Violation = TypeVar("Violation")


@dataclass(frozen=True)
class BaseVerdict(Generic[Violation]):
    violations: tuple[Violation, ...]
    terms: dict[str, float]
    """The cost by term."""

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return round(sum(self.terms.values()), 6)
