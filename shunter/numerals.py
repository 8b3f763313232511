"""Numbers as spreadsheets of any country write them, and as programs hand them over."""

import re
from collections.abc import Collection, Iterable
from typing import Any

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<gap>[., '\u2019\xa0\u202f])\d{3}(?:(?P=gap)\d{3})*)"
    r"(?:(?!(?P=gap))[.,](?P<fraction>\d+))?",
    re.ASCII,
)
_AMBIGUOUS = re.compile(r"([+-]?[1-9]\d{0,2})([.,])(\d{3})", re.ASCII)
_TYPOGRAPHY = {0xFF10 + digit: str(digit) for digit in range(10)} | {0x2212: "-", 0x2009: " "}
"""Full-width digits, the true minus sign and the thin space."""
_LONGEST = 40


def parse_number(text: str, decimal_marks: Collection[str] = ()) -> float:
    """Read a number. `1,250` and `1.250` count only if their mark is the sole one in `decimal_marks`."""
    text = text if text.isascii() else text.translate(_TYPOGRAPHY)
    if (match := _AMBIGUOUS.fullmatch(text)) and set(decimal_marks) != {match[2]}:
        whole, mark, fraction = match.groups()
        raise ValueError(
            f'is ambiguous, as "{mark}" may mark thousands or decimals; '
            f'write "{whole}{fraction}" or "{whole}{mark}{fraction}0"'
        )
    if len(text) <= _LONGEST:
        if _PLAIN.fullmatch(text):
            return float(text.replace(",", "."))
        if match := _GROUPED.fullmatch(text):
            return float(f"{match['whole'].replace(match['gap'], '')}.{match['fraction'] or 0}")
    raise ValueError("is not a number")


def find_decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that are beyond doubt decimal marks somewhere in these cells."""
    plain = [t for t in texts if len(t) <= _LONGEST and _PLAIN.fullmatch(t) and not _AMBIGUOUS.fullmatch(t)]
    return {mark for mark in ".," if any(mark in text for text in plain)}


def format_number(number: float) -> str:
    """Write a number so that it reads back exactly and is never ambiguous."""
    text = str(number).removesuffix(".0")
    return text + "0" if _AMBIGUOUS.fullmatch(text) else text


def plain_number(value: Any) -> Any:
    """One of numpy's numbers as Python's own, and a whole float as an int. Anything else is left as it is."""
    if getattr(value, "shape", None) == ():
        value = value.item()
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value
