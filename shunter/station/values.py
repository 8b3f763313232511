"""Names, lengths, times, days and stock, as a planner writes them in a file or in Python.

The message of every `ValueError` here is worded to follow the quoted text.
"""

import datetime as dt
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

from shunter import clock, limits
from shunter.numerals import format_number, parse_number
from shunter.tables import cells

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_SETS_OF_DAYS = {"daily": "Mon-Sun", "weekdays": "Mon-Fri", "weekend": "Sat-Sun", "weekends": "Sat-Sun"}
_DATE = re.compile(r"(\d{1,4})([-./])(\d\d?)\2(\d{1,4})(?:[ T]00:00(?::00)?)?", re.ASCII)
_MULTIPLE = re.compile(r"(\d{1,9})\s*[x\u00d7*]\s*(.+)", re.IGNORECASE | re.ASCII)


def parse_text(value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise ValueError("is not a text")
    return cells.TEXT.parse(cells.tidy(str(value)))


def parse_name(value: object) -> str:
    name = parse_text(value)
    if not name:
        raise ValueError("is empty")
    if len(name) > limits.MAX_STATION_NAME_LENGTH:
        raise ValueError(f"is longer than the limit of {limits.MAX_STATION_NAME_LENGTH} characters")
    return name


def several(parse: Callable[[Any], Any]) -> Callable[[object], tuple[Any, ...]]:
    """Read a list, or one value that stands for a list of one."""

    def parse_each(value: object) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple):
            return (parse(value),)
        try:
            return tuple(map(parse, value))
        except ValueError as error:
            raise ValueError(f"has an entry that {error}") from None

    return parse_each


def optional(parse: Callable[[Any], Any]) -> Callable[[object], Any]:
    return lambda value: None if value is None else parse(value)


def one_of(*words: str) -> Callable[[object], str]:
    return lambda value: cells.choice(words).parse(parse_text(value))


def _number(value: object) -> str:
    return format_number(value) if isinstance(value, float) else str(value).strip()


def parse_length(value: object) -> int:
    return cells.whole(1, limits.MAX_TRAIN_LENGTH).parse(_number(value).removesuffix("m").strip())


def parse_places(value: object) -> int:
    return cells.whole(1, limits.MAX_IMPOSED_PLACES).parse(_number(value))


def parse_price(value: object) -> float:
    price = value if isinstance(value, float) else parse_number(_number(value))
    if not 0 <= price <= limits.MAX_PRICE:
        raise ValueError(f"must lie between 0 and {limits.MAX_PRICE:,}")
    return price


def parse_duration(value: object) -> int:
    """A text needs its unit. Only in Python may a whole number stand for seconds."""
    return cells.duration(clock.DAY).parse(f"{value}s" if type(value) is int else str(value))


def parse_crossing_time(value: object) -> int:
    if seconds := parse_duration(value):
        return seconds
    raise ValueError("must be at least a second")


def format_duration(seconds: int) -> str:
    """Like `1h30m` or `45s`."""
    parts = ((seconds // 3600, "h"), (seconds // 60 % 60, "m"), (seconds % 60, "s"))
    return "".join(f"{amount}{unit}" for amount, unit in parts if amount) or "0s"


def parse_time(value: object) -> int:
    """Seconds from midnight. Only in Python may a whole number stand for them."""
    try:
        seconds = value if type(value) is int else clock.parse_time(str(value))
    except ValueError:
        raise ValueError('is not a time; write it like "07:45", or "24:15" after midnight') from None
    if not 0 <= seconds < limits.MAX_CLOCK_HOURS * 3600:
        raise ValueError(f"must lie between 00:00 and {limits.MAX_CLOCK_HOURS}:00")
    return seconds


def parse_date(value: object, likely: Callable[[dt.date], bool] = lambda date: False) -> dt.date:
    """`03/02/2026` is read only if one way of reading it is a date, or only one is `likely`."""
    match = _DATE.fullmatch(str(value).strip())
    if match is None or 4 not in (len(match[1]), len(match[4])):
        raise ValueError('is not a date; write it like "2026-03-02"')
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    readings = [(first, second, third)] if len(match[1]) == 4 else [(third, second, first)]
    if len(match[1]) != 4 and match[2] != ".":
        readings.append((third, first, second))
    dates = set()
    for year, month, day in readings:
        with suppress(ValueError):
            dates.add(dt.date(year, month, day))
    dates = set(filter(likely, dates)) or dates
    if len(dates) > 1:
        raise ValueError(f'could be two dates; write "{min(dates)}" or "{max(dates)}"')
    if not dates or not 1800 <= min(dates).year < 3000:
        raise ValueError("is not a date of the calendar, between the years 1800 and 2999")
    return dates.pop()


def parse_weekdays(value: object) -> tuple[int, ...]:
    """`Mon-Fri`, `Sat, Sun` or `daily`. Monday is 0, and every day is no restriction."""
    if isinstance(value, list | tuple) and all(day in range(7) for day in value):
        return tuple(sorted(set(value)))
    text = ",".join(several(parse_text)(value))
    text = re.sub(r"\s*(?:[-\u2013]|\bto\b)\s*", "-", _SETS_OF_DAYS.get(text.casefold(), text))
    days: set[int] = set()
    for part in re.findall(r"[^\s,;+/&]+", text) or [text]:
        first, dash, last = part.partition("-")
        begin, end = _weekday(first), _weekday(last if dash else first)
        days.update((begin + step) % 7 for step in range((end - begin) % 7 + 1))
    return tuple(sorted(days)) if len(days) < 7 else ()


def _weekday(text: str) -> int:
    for number, name in enumerate(WEEKDAYS):
        if len(text) >= 2 and f"{name}s".casefold().startswith(text.casefold()):
            return number
    raise ValueError('is neither a date nor days of the week; write it like "2026-03-02" or "Mon-Fri"')


def parse_days(value: object, likely: Callable[[dt.date], bool] = lambda date: False) -> dict[str, Any]:
    """A date or days of the week, as the fields of `Dated`."""
    if value is None:
        return {}
    if str(value).strip()[:1].isdigit():
        return {"date": parse_date(value, likely)}
    return {"weekdays": parse_weekdays(value)}


def format_days(date: dt.date | None, weekdays: Sequence[int]) -> str:
    if date:
        return date.isoformat()
    names = [WEEKDAYS[day][:3] for day in weekdays]
    unbroken = len(names) > 2 and weekdays[-1] - weekdays[0] == len(names) - 1
    return f"{names[0]}-{names[-1]}" if unbroken else " ".join(names)


def parse_units(value: object) -> tuple[str, ...]:
    """The kind of each unit in `2 x EMU + DMU`, or in a list of kinds."""
    if isinstance(value, list | tuple):
        return several(parse_name)(value)
    units: list[str] = []
    for part in parse_text(value).split("+") if value != "" else ():
        match = _MULTIPLE.fullmatch(part.strip())
        count, kind = (int(match[1]), match[2]) if match else (1, part)
        if not kind.strip():
            raise ValueError('is not a list of units; write it like "2 x EMU + DMU"')
        if len(units) + count > limits.MAX_IMPOSED_PLACES:
            raise ValueError(f"is more than the limit of {limits.MAX_IMPOSED_PLACES:,} units")
        units += [parse_name(kind)] * count
    return tuple(units)


def format_units(units: Sequence[str]) -> str:
    runs = ((len(list(run)), kind) for kind, run in groupby(units))
    return " + ".join(
        kind if n == 1 and not _MULTIPLE.fullmatch(kind) else f"{n} x {kind}" for n, kind in runs
    )


def split_names(text: str, known: Collection[str]) -> tuple[str, ...]:
    """The names in `3, 4` or `3 or 4`. A text that is itself a known name is left whole."""
    if text in known:
        return (text,)
    parts = [part.strip() for part in text.split(",")]
    pieces = ([part] if part in known else re.split(r"[/+]|\s(?:or|and)\s", part) for part in parts)
    return tuple(dict.fromkeys(name.strip() for piece in pieces for name in piece if name.strip()))


def parse_platforms(value: object, known: Collection[str]) -> tuple[str, ...]:
    """`3`, `3, 4`, `Platform 3`, or `3.0` from a program that took it for a number."""
    names = [name for text in several(parse_text)(value) for name in split_names(text, known)]
    return several(parse_name)(
        [it if it in known else re.sub(r"(?i)^platform |\.0$", "", it) for it in names]
    )
