"""Find the same train in two timetables, although its name may repeat and its time may have changed."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from itertools import product

from shunter.clock import DAY
from shunter.station.files.times import first_time
from shunter.station.model import TimetableRow

LONGEST_SHIFT = 10 * 60
"""Of a train that shares its name with others."""

DayRows = Mapping[int, TimetableRow]
"""The rows of one day, by their places in the timetable."""


def rows_like(rows: Sequence[TimetableRow], day: dt.date) -> DayRows:
    """Those of that day; failing any, of the last such day of the week; failing that, of the last day."""
    dates = {row.date for row in rows if row.date}
    like = max(dates, key=lambda it: (it == day, it.weekday() == day.weekday(), it), default=day)
    return {
        number: row
        for number, row in enumerate(rows)
        if row.date == like or (not row.date and day.weekday() in (row.weekdays or range(7)))
    }


def counterparts(ours: DayRows, theirs: DayRows, numbers: Container[str]) -> dict[int, int]:
    """For those of our rows that have one, its row among theirs. The surest pairs are made first.

    `numbers` are the names that belong to one train. Any other may change from day to day.
    """
    found: dict[int, int] = {}

    def pair(key: Callable[[TimetableRow], Hashable], shift: int, alone: bool = False) -> None:
        alike: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
        for side, rows in enumerate((ours, theirs)):
            for number, row in rows.items():
                alike[key(row)][side].append(number)
        taken = set(found.values())
        for kind, (here, there) in alike.items():
            if kind and not (alone and (here[1:] or there[1:])):
                free = product(
                    (it for it in here if it not in found), (it for it in there if it not in taken)
                )
                for gap, our, their in sorted((_gap(ours[a], theirs[b]), a, b) for a, b in free):
                    if gap <= shift and our not in found and their not in taken:
                        found[our] = their
                        taken.add(their)

    pair(lambda it: (it.name, *_way(it), first_time(it) % DAY), 0)
    pair(lambda it: (it.name, *_kind(it), first_time(it) % DAY), 0)
    pair(lambda it: it.name in numbers and (it.name, *_kind(it)), DAY, alone=True)
    pair(lambda it: (it.name, *_way(it)), LONGEST_SHIFT)
    pair(lambda it: it.name in numbers and it.name, DAY, alone=True)
    pair(lambda it: it.name not in numbers and (*_way(it), first_time(it) % DAY), 0)
    return found


def _kind(row: TimetableRow) -> tuple[bool, bool]:
    return row.arrives is None, row.departs is None


def _way(row: TimetableRow) -> tuple[Hashable, ...]:
    return *_kind(row), row.origin, row.destination


def _gap(first: TimetableRow, second: TimetableRow) -> int:
    return abs((first_time(first) - first_time(second) + DAY // 2) % DAY - DAY // 2)
