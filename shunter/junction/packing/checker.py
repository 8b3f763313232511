"""Judges a packing from the rows as they were given."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from shunter.junction.packing.model import Packing, SetPacking


@dataclass(frozen=True)
class PackingVerdict:
    value: int | float
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return -self.value

    @property
    def terms(self) -> dict[str, float]:
        return {"weight": self.cost}


def check_packing(problem: SetPacking, packing: Packing) -> PackingVerdict:
    chosen = set(packing.chosen)
    value = sum(weight for column, weight in enumerate(problem.exact_weights(), 1) if column in chosen)
    violations = (*_each_column_once(problem, packing), *_one_to_a_row(problem, chosen))
    return PackingVerdict(int(value) if value == int(value) else float(value), violations)


def _each_column_once(problem: SetPacking, packing: Packing) -> Iterator[str]:
    for column, times in Counter(packing.chosen).items():
        if not 1 <= column <= len(problem.weights):
            yield f"there is no column {column}; they run from 1 to {len(problem.weights)}"
        elif times > 1:
            yield f"column {column} is chosen {times} times"


def _one_to_a_row(problem: SetPacking, chosen: set[int]) -> Iterator[str]:
    for number, row in enumerate(problem.rows, 1):
        if len(sharing := chosen.intersection(row)) > 1:
            yield f"constraint {number} allows only one of the columns {', '.join(map(str, sorted(sharing)))}"
