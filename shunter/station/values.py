"""Names, lengths, times, days and stock, as a planner writes them in a file or in Python.

The message of every `ValueError` here is worded to follow the quoted text.
"""

import datetime as dt
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import groupby
from typing import Any

from shunter import clock, dates, limits
from shunter.numerals import format_number, parse_number
from shunter.tables import cells

_MULTIPLE = re.compile(r"(\d{1,9})\s*[x\u00d7*]\s*(.+)", re.IGNORECASE | re.ASCII)
_DAY_NUMBERS = re.compile(r"[01]{2,7}|1?2?3?4?5?6?7?|[1-7](-[1-7])?([, ]+[1-7](-[1-7])?)*")
_ANY_DATE = dates.DateReader()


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


def parse_some_names(value: object) -> tuple[str, ...]:
    if names := several(parse_name)(value):
        return names
    raise ValueError("is empty; name at least one, or remove the key")


def optional(parse: Callable[[Any], Any]) -> Callable[[object], Any]:
    return lambda value: None if value is None else parse(value)


def one_of(*words: str) -> Callable[[object], str]:
    return lambda value: cells.choice(words).parse(parse_text(value))


def _number(value: object) -> str:
    return format_number(value) if isinstance(value, float) else str(value).strip()


def parse_metres(value: object) -> float:
    return parse_number(re.sub(r"(?i) ?(m|metres|meters)$", "", _number(value)))


def parse_length(value: object) -> int:
    return cells.whole(1, limits.MAX_TRAIN_LENGTH).parse(format_number(parse_metres(value)))


def parse_places(value: object) -> int:
    return cells.whole(1, limits.MAX_IMPOSED_PLACES).parse(_number(value))


def parse_price(value: object) -> float:
    price = value if isinstance(value, float) else parse_number(_number(value))
    if not 0 <= price <= limits.MAX_PRICE:
        raise ValueError(f"must lie between 0 and {limits.MAX_PRICE:,}")
    return price


def parse_priority(value: object) -> float:
    if not 0 < (priority := parse_number(_number(value))) <= limits.MAX_PRIORITY:
        raise ValueError(f"must be above 0 and at most {limits.MAX_PRIORITY:,}")
    return priority


def parse_duration(value: object) -> int:
    """A text needs its unit. Only in Python may a whole number stand for seconds."""
    return cells.duration(clock.DAY).parse(f"{value}s" if type(value) is int else str(value))


def parse_crossing_time(value: object) -> int:
    if seconds := parse_duration(value):
        return seconds
    raise ValueError("must be at least a second")


def parse_takes(value: object) -> int | dict[str, int]:
    if not isinstance(value, Mapping):
        return parse_crossing_time(value)
    times = several(parse_crossing_time)(list(value.values()))
    return dict(zip(several(parse_name)(list(value)), times, strict=True))


def parse_team_size(value: object) -> int:
    return cells.whole(0, limits.MAX_TEAM_SIZE).parse(_number(value))


def parse_hours(value: object) -> tuple[int, int]:
    ends = value if isinstance(value, tuple) else re.split(r"\s*(?:\.\.|[-\u2013]|\sto\s)\s*", str(value))
    if len(ends) != 2:
        raise ValueError('is not a period of the day; write it like "18:00..06:00"')
    return parse_time(ends[0]), parse_time(ends[1])


def format_duration(seconds: int) -> str:
    """Like `1h30m` or `45s`."""
    parts = ((seconds // 3600, "h"), (seconds // 60 % 60, "m"), (seconds % 60, "s"))
    return "".join(f"{amount}{unit}" for amount, unit in parts if amount) or "0s"


def parse_time(value: object) -> int:
    """Seconds from midnight. Only in Python may a whole number stand for them."""
    try:
        text = f"{value:.2f}" if isinstance(value, float) and round(value, 2) == value else str(value)
        seconds = value if type(value) is int else clock.parse_time(text)
    except ValueError:
        raise ValueError('is not a time; write it like "07:45", or "24:15" after midnight') from None
    if not 0 <= seconds < limits.MAX_CLOCK_HOURS * 3600:
        raise ValueError(f"must lie between 00:00 and {limits.MAX_CLOCK_HOURS}:00")
    return seconds


def parse_date(value: object) -> dt.date:
    return _ANY_DATE.parse(str(value))


def parse_weekdays(value: object) -> tuple[int, ...]:
    """Monday is 0, and every day is no restriction."""
    if isinstance(value, list | tuple) and all(day in range(7) for day in value):
        return tuple(sorted(set(value)))
    if not (days := dates.parse_weekdays(",".join(several(parse_text)(value)))):
        raise ValueError("leaves no day of the week")
    return tuple(sorted(days)) if len(days) < 7 else ()


def parse_days(value: object, reader: dates.DateReader = _ANY_DATE) -> dict[str, Any]:
    """A date or days of the week, as the fields of `Dated`."""
    if value is None:
        return {}
    if (
        re.search(r"\d", str(value))
        and not isinstance(value, list | tuple)
        and not _DAY_NUMBERS.fullmatch(str(value))
    ):
        return {"date": reader.parse(str(value))}
    return {"weekdays": parse_weekdays(value)}


def format_days(date: dt.date | None, weekdays: Sequence[int]) -> str:
    if date:
        return date.isoformat()
    names = [dates.WEEKDAYS[day][:3] for day in weekdays]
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


def parse_stock(text: str, known: Collection[str]) -> tuple[str, ...]:
    """Units as in `parse_units`, and for kinds that are known also `2 emu` and `EMU x 2`."""

    def plainly(part: str) -> str:
        if part not in known:
            for form in (r"(?P<count>\d+) (?P<kind>.+)", r"(?P<kind>.+?) ?[x\u00d7*] ?(?P<count>\d+)"):
                match = re.fullmatch(form, part, re.IGNORECASE)
                if match and _as_known(match["kind"], known) in known:
                    return f"{match['count']} x {match['kind']}"
        return part

    units = parse_units("+".join(plainly(part.strip()) for part in text.split("+")))
    return tuple(_as_known(kind, known) for kind in units)


def _as_known(name: str, known: Collection[str], key: Callable[[str], str] = str.casefold) -> str:
    """The one known name that is the same but for its case, or whatever else `key` ignores."""
    alike = [] if name in known else [it for it in known if key(it) == key(name)]
    return alike[0] if len(alike) == 1 else name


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
    pieces = ([part] if part in known else re.split(r"[/+&;]|\s(?:or|and)\s", part) for part in parts)
    return tuple(dict.fromkeys(name.strip() for piece in pieces for name in piece if name.strip()))


def by_unit(text: str | None, units: int, known: Collection[str]) -> list[tuple[str, ...]] | None:
    """Each unit's names in `a, b + -`, from the front; `None` if the text has parts for other units."""
    parts = [text] if text in known else (text or "").split("+")
    lists = [
        [part] if part.strip() in known else re.split("[,;]", part) for part in parts if part is not None
    ]
    names = [tuple(_as_known(it.strip(), known) for it in its if it.strip(" -\u2013\u2014")) for its in lists]
    return names * units if len(names) == 1 else names if len(names) == units else None


def parse_platforms(value: object, known: Collection[str]) -> tuple[str, ...]:
    """`3`, `3, 4`, `3-5`, `Plat 3`, or `3.0` from a program that took it for a number."""
    names = [name for text in several(parse_text)(value) for name in split_names(text, known)]
    return several(parse_name)([it for name in names for it in _platforms_meant(name, known)])


def _platforms_meant(name: str, known: Collection[str]) -> list[str]:
    if (name := _as_known(name, known, _platform_key)) in known:
        return [name]
    if span := re.fullmatch(r"(\d{1,3}) ?[-\u2013] ?(\d{1,3})", name):
        numbers = map(str, range(int(span[1]), int(span[2]) + 1))
        if span[1] in known and span[2] in known and (between := [it for it in numbers if it in known]):
            return between
    return [re.sub(r"(?i)^platform |\.0$", "", name)]


def _platform_key(name: str) -> str:
    return re.sub(r"^(platform|plat|plt|pl|p|track)?\.?0*(?=\d)|\.0+$", "", name.casefold().replace(" ", ""))
