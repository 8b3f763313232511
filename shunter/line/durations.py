"""Durations, times and ranges as people type them. A `ValueError` is worded to follow the quoted text."""

import re
from collections.abc import Callable
from fractions import Fraction

from shunter import clock
from shunter.line.instance import MAX_PERIODS, MAX_SECONDS
from shunter.tables.numbers import parse_number

_AMOUNT = r"(\d{1,9}(?:\.\d{1,9})?)\s*"
_WITH_UNITS = re.compile(rf"(?:{_AMOUNT}h\s*)?(?:{_AMOUNT}m(?:in)?\s*)?(?:{_AMOUNT}s)?", re.I | re.ASCII)
_HOURS_AND_MINUTES = re.compile(r"\d{1,3}:[0-5]\d", re.ASCII)
_TO = re.compile(r"\.\.|(?<=\S)\s*[-\u2013]")


def parse_seconds(text: str, longest: int = MAX_SECONDS) -> int:
    """Read `5400`, `90m`, `1h30m`, `1.5h` or `01:30:00`."""
    text = text.strip()
    seconds: float | Fraction
    if ":" in text:
        seconds = clock.parse_duration(text)
    elif text and (match := _WITH_UNITS.fullmatch(text)):
        hours, minutes, rest = map(Fraction, match.groups("0"))
        seconds = 3600 * hours + 60 * minutes + rest
    elif any(map(str.isalpha, text.lower().replace("e", ""))) or not any(map(str.isdigit, text)):
        raise ValueError('is not a duration; write seconds, or like "90m" or "1h30m"')
    else:
        seconds = parse_number(text)
    if seconds < 0:
        raise ValueError("must not be negative")
    if seconds > longest:
        raise ValueError(f"is above the limit of {longest:,} s")
    if seconds != int(seconds):
        raise ValueError("is not a whole number of seconds")
    return int(seconds)


def parse_time(text: str) -> int:
    """Read `06:30`, `30:15:00` or `d2 06:15`, or a duration since midnight."""
    text = text.strip()
    if text.lower().startswith("d"):
        return clock.parse_instant(text)
    if _HOURS_AND_MINUTES.fullmatch(text):
        text += ":00"
    return parse_seconds(text, longest=10**10)


def parse_window(text: str) -> tuple[int, int]:
    """Read `06:00..06:30`, or one time."""
    return _parse_range(text, parse_time)


def parse_periods(text: str) -> tuple[int, ...]:
    """Read a list, like `30m,1h`, of values and of ranges, like `50m..70m` or `50m..70m/5m`."""
    if re.search(r"(^|[.-])\d{1,2},\d{3}\b|,0\d", text):
        raise ValueError("is ambiguous, as a comma separates periods; write thousands without one")
    periods: set[int] = set()
    for item in text.split(","):
        span, slash, every = item.partition("/")
        (first, last), step = _parse_range(span, parse_seconds), parse_seconds(every) if slash else 1
        if not (first and step):
            raise ValueError("must be at least 1 s")
        periods.update(range(first, last + 1, step))
        if len(periods) > MAX_PERIODS:
            raise ValueError(f'holds more than {MAX_PERIODS:,} periods; give a step, like "1h..9h/1m"')
    return tuple(sorted(periods))


def _parse_range(text: str, parse: Callable[[str], int]) -> tuple[int, int]:
    ends = [parse(end) for end in _TO.split(text.strip(), maxsplit=1)]
    if ends[0] > ends[-1]:
        raise ValueError("ends before it begins")
    return ends[0], ends[-1]


def format_time(seconds: int) -> str:
    """Write `hh:mm:ss`; the hours may pass 24."""
    return "-" * (seconds < 0) + clock.format_duration(abs(seconds))
