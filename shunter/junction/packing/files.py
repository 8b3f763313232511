"""Problems as text: `m n`, n weights, then each constraint's count and columns. Packings as JSON."""

import re
from bisect import bisect_right
from itertools import accumulate
from os import PathLike
from pathlib import Path
from typing import NoReturn

from shunter.documents import Document
from shunter.errors import InputError
from shunter.junction.packing.model import DECIMALS, MOST_WEIGHT, Packing, SetPacking
from shunter.limits import MAX_BYTES
from shunter.tables import quote, write_text
from shunter.tables.text import decode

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
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 2**20} MB")
        numbers = _Numbers(path, decode(str(path), path.read_bytes()))
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    height, width = numbers.whole(2, "the numbers of constraints and columns")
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
