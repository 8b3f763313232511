"""Windows and lists of periods as people type them. A `ValueError` is worded to follow the quoted text."""

import re
import warnings
from collections.abc import Callable

from shunter.clock import parse_time
from shunter.errors import InputWarning
from shunter.line.instance import MAX_PERIODS, MAX_SECONDS
from shunter.tables.cells import duration

_TO = re.compile(r"\.\.|(?<=\S)\s*[-\u2013]")
_MAY_BE_CLOCK = re.compile(r"([1-9]|1\d|2[0-3])([0-5]\d)?")
_WITHOUT_UNIT = re.compile(r"(?<![\d:a-zA-Z])(?<!\d\.)(\d\d?)\s*(?:,|\.\.|[-\u2013])\s*[\d.]+\s*[hmHM]")

parse_seconds = duration(MAX_SECONDS, bare=True).parse


def parse_window(text: str) -> tuple[int, int]:
    """Read `06:00..06:30`, or one time. Plain numbers are seconds, unless one end is written like `0600`."""
    ends = [end.strip() for end in _TO.split(text.strip(), maxsplit=1)]
    bare = not any(re.fullmatch(r"0\d{3}", end) for end in ends)
    for end in ends:
        if bare and _MAY_BE_CLOCK.fullmatch(end):
            clock = f"{end}:00" if len(end) < 3 else f"{end[:-2]}:{end[-2:]}"
            message = f'"{end}" is taken as seconds from midnight; for the time of day, write "{clock}"'
            warnings.warn(InputWarning(message), stacklevel=2)
    return _parse_range(text, lambda end: parse_time(end, bare=bare or len(end.strip()) not in (3, 4)))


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
    if lone := _WITHOUT_UNIT.search(text):
        message = f'in the period "{text}", {lone[1]} has no unit and is taken as seconds'
        warnings.warn(
            InputWarning(f'{message}; else write like "50m..70m", "30m,45m" or "1.5h"'), stacklevel=2
        )
    return tuple(sorted(periods))


def _parse_range(text: str, parse: Callable[[str], int]) -> tuple[int, int]:
    ends = [parse(end) for end in _TO.split(text.strip(), maxsplit=1)]
    if ends[0] > ends[-1]:
        raise ValueError("ends before it begins")
    return ends[0], ends[-1]
