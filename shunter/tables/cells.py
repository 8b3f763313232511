"""The kinds of value that a cell can hold, each with its way in and its way out."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from shunter import clock
from shunter.limits import MAX_IDENTIFIER_LENGTH, MAX_VALUE
from shunter.numerals import parse_number
from shunter.tables.input_log import suggestion

FORMULA_STARTS = ("=", "+", "-", "@")
ERROR_CELL = re.compile(
    r"#(DIV/0!|N/[ADB]|NV|[¡¿]?[A-Z]{3,12}[!?])"
    r"|Err:\d{3}"
)
NO_SECONDS = "\u2060"
"""An invisible mark after a workbook's time cell that shows only hours and minutes."""
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f" + NO_SECONDS)) | {0xA0: " "}
_NOTHING = re.compile(r"[-\u2010-\u2015\u2212.\u2026]+|--:--|n/a", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


class Cell(NamedTuple):
    """`parse` raises a `ValueError` whose message is worded to follow the column's name and the text."""

    parse: Callable[[str], Any]
    format: Callable[[Any], str] = str


def tidy(text: str) -> str:
    """Remove what nobody sees: stray spaces, the two ways to encode an accent, a spreadsheet's text mark."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    text = text.strip()
    return text[1:] if text.startswith("'") and text.startswith((*FORMULA_STARTS, "#"), 1) else text


def _parse_text(text: str) -> str:
    if _CONTROL.search(text):
        raise ValueError("holds a line break or another control character")
    return text


def _parse_identifier(text: str) -> str:
    if len(text) > MAX_IDENTIFIER_LENGTH:
        raise ValueError(f"is longer than the limit of {MAX_IDENTIFIER_LENGTH} characters")
    return _parse_text(text)


def _parse_instant(text: str) -> int:
    instant = clock.parse_instant(text)
    if abs(instant) > MAX_VALUE:
        raise ValueError(f"is more than the limit of {MAX_VALUE // clock.DAY:,} days away from d1")
    return instant


def whole(lowest: int = 0, highest: int = MAX_VALUE) -> Cell:
    def parse(text: str) -> int:
        number = parse_number(text)
        if number > highest:
            raise ValueError(f"is above the limit of {highest:,}")
        if number < lowest:
            raise ValueError(f"must be at least {lowest}")
        if not number.is_integer():
            raise ValueError("is not a whole number")
        return int(number)

    return Cell(parse)


def duration(longest: int = MAX_VALUE, *, bare: bool = False) -> Cell:
    """If `bare`, a number without a unit is seconds."""

    def parse(text: str) -> int:
        seconds = clock.parse_duration(text, bare=bare)
        if seconds > longest:
            raise ValueError(f"is above the limit of {clock.format_duration(longest)}")
        return seconds

    return Cell(parse, str if bare else clock.format_duration)


def choice(options: Iterable[str]) -> Cell:
    """One of a few words, in any case."""
    by_case = {option.casefold(): option for option in options}

    def parse(text: str) -> str:
        if text.casefold() not in by_case:
            words = list(by_case.values())
            raise ValueError(f"is not one of {', '.join(words)}{suggestion(text, words)}")
        return by_case[text.casefold()]

    return Cell(parse)


def or_nothing(cell: Cell) -> Cell:
    """The same, where a dash or the like stands for an empty cell."""
    return cell._replace(parse=lambda text: None if _NOTHING.fullmatch(text) else cell.parse(text))


TEXT = Cell(_parse_text)
IDENTIFIER = Cell(_parse_identifier)
WHOLE = whole()
DURATION = duration()
INSTANT = Cell(_parse_instant, clock.format_instant)
