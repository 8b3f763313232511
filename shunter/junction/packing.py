"""Set packing: choose columns of the greatest total weight, with at most one in any row.

A problem's file has `m n`, n weights, and then each constraint's count and columns. Columns count from 1.
"""

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from os import PathLike
from pathlib import Path
from typing import Literal, NoReturn, Self

from pydantic import BaseModel, ConfigDict, model_validator

from shunter.documents import Document, Real, Whole
from shunter.encoding import decode
from shunter.errors import InputError
from shunter.tables import quote, write_text
from shunter.tables.files import read_bytes

__all__ = ["Packing", "SetPacking", "check_packing", "read_packing", "read_set_packing", "write_packing"]

MOST_BYTES, MOST_SIZE = 32 * 2**20, 1_000_000
"""Of a problem's file, and of its constraints and its columns each."""
DECIMALS = 6
MOST_WEIGHT = 10**12
"""Of all columns together, so that the search can add millionths within 64 bits."""


class SetPacking(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    name: str = "set-packing"
    weights: tuple[int | float, ...]
    rows: tuple[tuple[int, ...], ...]

    @model_validator(mode="after")
    def _is_sound(self) -> Self:
        for number, row in enumerate(self.rows, 1):
            if row and not 1 <= min(row) <= max(row) <= len(self.weights):
                raise ValueError(f"constraint {number} names a column outside 1 to {len(self.weights)}")
        if sum(map(abs, self.weights)) > MOST_WEIGHT:
            raise ValueError(f"the weights add up to more than {MOST_WEIGHT:,}; scale them down")
        for weight in self.weights:
            if round(weight, DECIMALS) != weight:
                raise ValueError(f"the weight {weight} has more than {DECIMALS} decimals; round it")
        return self

    def exact_weights(self) -> list[Decimal]:
        return [Decimal(str(weight)) for weight in self.weights]


class Packing(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    format: Literal["shunter-packing"] = "shunter-packing"
    version: Literal[1] = 1
    chosen: tuple[Whole, ...]
    bound: Real | None = None
    """A value that no packing can beat, if the solver proved one. The checker does not judge it."""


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


_WHOLE_NUMBERS = re.compile(r"[0-9]{1,18}(?: [0-9]{1,18})*")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class _Numbers:
    """The words of a file, taken in order. Line breaks mean nothing, but messages name them."""

    def __init__(self, path: Path, text: str) -> None:
        lines = [line.partition("#")[0].split() for line in text.rstrip("\x1a").splitlines()]
        self._path = path
        self._words = [word for line in lines for word in line]
        self._line_ends = list(accumulate(map(len, lines)))
        self._next = 0

    def whole(self, count: int, what: str, least: int = 0, most: int = 10**9) -> list[int]:
        words = self._take(count, what)
        if _WHOLE_NUMBERS.fullmatch(" ".join(words)):  # Much quicker than a word at a time.
            numbers = list(map(int, words))
        else:
            numbers = [int(word) if _WHOLE_NUMBERS.fullmatch(word) else -1 for word in words]
        if numbers and not least <= min(numbers) <= max(numbers) <= most:
            at = next(at for at, number in enumerate(numbers) if not least <= number <= most)
            cause = f"{what}: {quote(words[at])} is not a whole number from {least} to {most:,}"
            self._refuse(self._next - count + at, cause)
        return numbers

    def weights(self, count: int) -> list[int | float]:
        weights, total = [], 0.0
        for at, word in enumerate(self._take(count, f"the {count:,} weights"), self._next - count):
            if not _NUMBER.fullmatch(word):
                self._refuse(at, f"the weight {quote(word)} is not a number; write it like 12 or 0.75")
            weight = float(word)
            total += abs(weight)
            if total > MOST_WEIGHT:
                self._refuse(at, f"the weights add up to more than {MOST_WEIGHT:,}; scale them down")
            if round(weight, DECIMALS) != weight:
                self._refuse(at, f"the weight {quote(word)} has more than {DECIMALS} decimals; round it")
            weights.append(int(weight) if weight.is_integer() else weight)
        return weights

    def finish(self, rows: int) -> None:
        if self._next < len(self._words):
            word = quote(self._words[self._next])
            self._refuse(self._next, f"{word} follows the last of the {rows:,} constraints; check the counts")

    def _take(self, count: int, what: str) -> list[str]:
        if self._next + count > len(self._words):
            self._refuse(len(self._words) - 1, f"the file ends before the end of {what}")
        self._next += count
        return self._words[self._next - count : self._next]

    def _refuse(self, at: int, cause: str) -> NoReturn:
        raise InputError(f"{self._path} line {bisect_right(self._line_ends, at) + 1}: {cause}")


def read_set_packing(path: str | PathLike[str]) -> SetPacking:
    path = Path(path)
    numbers = _Numbers(path, decode(str(path), read_bytes(path, MOST_BYTES)))
    height, width = numbers.whole(2, "the numbers of constraints and columns", most=MOST_SIZE)
    weights, rows = numbers.weights(width), []
    for row in range(1, height + 1):
        (count,) = numbers.whole(1, f"the count of constraint {row} of {height}")
        rows.append(tuple(numbers.whole(count, f"the columns of constraint {row}", 1, width)))
    numbers.finish(height)
    name = path.stem.encode(errors="replace").decode()
    return SetPacking(name=name, weights=tuple(weights), rows=tuple(rows))


def read_packing(path: str | PathLike[str]) -> Packing:
    return Document(Path(path)).parse(Packing)


def write_packing(packing: Packing, path: str | PathLike[str]) -> None:
    write_text(Path(path), packing.model_dump_json() + "\n")
