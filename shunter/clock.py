"""Durations and times as people type them. A time is whole seconds, counted from `d1 00:00:00`.

The message of every `ValueError` here is worded to follow the quoted text.
"""

import re
from fractions import Fraction

from shunter.numerals import parse_number

DAY = 86_400

_AMOUNT = r"(\d{1,9}(?:\.\d{1,9}|,\d{1,2})?)\s*"
_WITH_UNITS = re.compile(
    rf"(?:{_AMOUNT}d(?:ays?)?\s*)?(?:{_AMOUNT}h(?:ours?|rs?)?\s*)?"
    rf"(?:{_AMOUNT}m(?:in(?:ute)?s?)?\s*|(?<=h)([0-5]\d))?(?:{_AMOUNT}s(?:ec(?:ond)?s?)?)?",
    re.IGNORECASE | re.ASCII,
)
_THREE_PARTS = re.compile(r"(\d{1,9}):([0-5]?\d):([0-5]?\d)([.,]\d{1,9})?", re.ASCII)
_TWO_PARTS = re.compile(r"(\d{1,3}):([0-5]\d)", re.ASCII)
_TWELVE_HOUR = re.compile(r"(0?[1-9]|1[0-2])(?::([0-5]\d)(?::([0-5]\d))?)?\s*([AP])M", re.IGNORECASE)
_WITHOUT_COLON = re.compile(r"(0\d|[12]?\d(?=[.,]))[.,]?([0-5]\d)", re.ASCII)
_INSTANT = re.compile(r"[dD]\s*(-?\d{1,9})\s+([01]?\d|2[0-3])[:.]([0-5]\d)(?:[:.]([0-5]\d)(?:[.,]0+)?)?")


def format_duration(seconds: int) -> str:
    """Write `hh:mm:ss`; the hours may pass 24."""
    sign, seconds = "-" * (seconds < 0), abs(seconds)
    return f"{sign}{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def format_instant(instant: int) -> str:
    """Write `d3 07:45:00`, with days counted from 1."""
    day, seconds = divmod(instant, DAY)
    return f"d{day + 1} {format_duration(seconds)}"


def parse_seconds(text: str, *, bare: bool = True) -> float:
    """Read a duration: `01:30:00`, `90m`, `1h30m`, `1.5h`, `0.5s` and, if `bare`, a number of seconds."""
    text = text.strip()
    if text.startswith("-"):
        raise ValueError("must not be negative")
    if match := _THREE_PARTS.fullmatch(text):
        return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3]) + float(_amount(match[4] or "0"))
    if match := _TWELVE_HOUR.fullmatch(text):  # How American spreadsheets save a time cell.
        hours = int(match[1]) % 12 + (12 if match[4].upper() == "P" else 0)
        return hours * 3600 + int(match[2] or 0) * 60 + int(match[3] or 0)
    if text and (match := _WITH_UNITS.fullmatch(text)):
        units = zip((DAY, 3600, 60, 60, 1), match.groups("0"), strict=True)
        return float(sum(unit * _amount(amount) for unit, amount in units))
    if match := _TWO_PARTS.fullmatch(text) or re.fullmatch(r"(0\d)[.,]?([0-5]\d)", text):
        first, second = int(match[1]), int(match[2])
        raise ValueError(
            "could be hours and minutes or minutes and seconds; "
            f'write "{first:02}:{second:02}:00" or "{format_duration(first * 60 + second)}"'
        )
    if bare and re.fullmatch(r"\+?[.,]?\d[^a-df-zA-DF-Z:]*", text):
        return parse_number(text)
    if text in ("0", "0.0"):
        return 0
    raise ValueError(
        f'is not a duration; write {"seconds, or" if bare else "it"} like "90s", "3m" or "01:10:00"'
    )


def parse_duration(text: str, *, bare: bool = False) -> int:
    """Read a duration of whole seconds. A number without a unit counts as seconds only if `bare`."""
    seconds = parse_seconds(text, bare=bare)
    if seconds > 2**53:
        raise ValueError("is too large")
    if seconds % 1:
        raise ValueError("is not a whole number of seconds")
    return int(seconds)


def parse_time(text: str, *, bare: bool = False) -> int:
    """Read `06:30`, `30:15:00`, `06.30`, `0630`, `6:30 PM`, `d2 06:15`, or a duration since midnight.

    A number such as `1430` is 14:30, unless `bare` makes it a number of seconds.
    """
    text = text.strip()
    if text.lower().startswith("d"):
        return parse_instant(text)
    if not bare and re.fullmatch(r"[12]?\d[0-5]\d", text):
        text = f"{text[:-2]}:{text[-2:]}"
    if match := _TWO_PARTS.fullmatch(text) or _WITHOUT_COLON.fullmatch(text):
        return int(match[1]) * 3600 + int(match[2]) * 60
    try:
        return parse_duration(text, bare=bare)
    except ValueError as error:
        if str(error).startswith("is not a duration"):
            raise ValueError('is not a time; write it like "06:30" or "d2 01:10:00"') from None
        raise


def parse_instant(text: str) -> int:
    """Read `d3 07:45:00` or `d3 07:45`."""
    if match := _INSTANT.fullmatch(text.strip()):
        day, hours, minutes, seconds = map(int, match.groups("0"))
        return (day - 1) * DAY + hours * 3600 + minutes * 60 + seconds
    raise ValueError('is not a time; write it like "d2 01:10:00"')


def _amount(text: str) -> Fraction:
    return Fraction(text.replace(",", "."))
