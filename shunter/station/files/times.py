"""What a timetable's times mean, where one cell alone does not tell: their notation, and their day."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

from shunter.clock import DAY, format_duration, parse_day_fraction
from shunter.station.model import TimetableRow

_NUMBER = re.compile(r"(\d{1,4})(?:[.,](\d+))?", re.ASCII)
_NEXT_DAY = re.compile(r"(1900-01-01|0?1[./]0?1[./]1900)[ T]")
"""How a spreadsheet shows 24:20 if it is formatted as a date."""
_NO_DAY = re.compile(
    r"^(1899-12-3[01]|3[01][./]12[./]1899|12/3[01]/1899|1900-01-00|0?[01][./]0?[01][./]1900)[ T]"
)
"""And how it shows any earlier time."""

_HOUR = 3600
_DAWN = 4 * _HOUR
_LONGEST_PAUSE = 8 * _HOUR
"""Between the last train before midnight and the first after it."""


class Notation(NamedTuple):
    """A spreadsheet makes 5 of 0005 and 7.5 of 7.50, and holds 06:00 as 0.25. The other times tell which."""

    day_fractions: bool = False
    dotted: bool = False
    four_figures: bool = False
    doubtful: bool = False
    """Whether the dotted times might all be hours with decimals."""
    h_is_hours: bool = False
    """If every time ends in H, it does not mark half minutes."""
    undated: bool = True
    """Whether some times have no date."""

    @classmethod
    def of(cls, texts: Collection[str]) -> "Notation":
        times = [text for text in texts if text[:1].isdigit()]
        numbers = [(int(it[1]), (it[2] or "").rstrip("0")) for it in map(_NUMBER.fullmatch, times) if it]
        decimals = {part for _, part in numbers if part}
        fractions = any(len(it) > 2 or it >= "6" for it in decimals) and all(it < 2 for it, _ in numbers)
        return cls(
            day_fractions=fractions,
            dotted=bool(decimals) and not fractions,
            four_figures=any(whole >= 30 and not part for whole, part in numbers),
            doubtful=not fractions and decimals <= {"25", "5"},
            h_is_hours=len(times) > 1 and all(text.endswith("H") for text in times),
            undated=not all(map(_NEXT_DAY.match, times)),
        )

    def spelt_out(self, text: str) -> str:
        """The same time, in a form that has its meaning without the others."""
        if date := _NEXT_DAY.match(text):
            return f"d{1 + self.undated} {text[date.end() :]}"
        text = _NO_DAY.sub("", text)
        if not (number := _NUMBER.fullmatch(text)):
            return text.lower() if self.h_is_hours else text
        whole, part = number.groups("")
        if self.day_fractions:
            return format_duration(parse_day_fraction(text))
        if self.four_figures and (len(whole) > 2 or not self.dotted) and not part.strip("0"):
            return whole.zfill(4)
        if self.dotted and len(whole) <= 2 and len(part) <= 2:
            return f"{whole}:{part:0<2}"
        return text

    def guesses(self, text: str) -> bool:
        return self.doubtful and bool(re.fullmatch(r"\d\d?[.,]5", text))


def first_time(train: TimetableRow) -> int:
    return (train.departs if train.arrives is None else train.arrives) or 0


def a_day_later(train: TimetableRow) -> TimetableRow:
    times = {"arrives": train.arrives, "departs": train.departs}
    return train.model_copy(
        update={key: it + DAY for key, it in times.items() if it is not None and it < DAY}
    )


def past_midnight(trains: Sequence[TimetableRow]) -> Iterator[tuple[range, bool]]:
    """Each run of rows like 00:10 after 23:50, and whether it plainly ends a list in running order.

    Otherwise it may as well begin another list, or the rows are in some other order.
    """
    times = [first_time(train) for train in trains]
    start = 0
    for row, (before, time) in enumerate(pairwise(times), 1):
        if trains[row].date and trains[row].date != trains[row - 1].date:
            start = row
        elif time < before - _HOUR:
            if 0 <= time + DAY - before <= _LONGEST_PAUSE:
                yield _night(trains, times, start, row)
            start = row


def _night(trains: Sequence[TimetableRow], times: list[int], start: int, row: int) -> tuple[range, bool]:
    """The rows from `start` are in running order, and the clock goes back at `row`."""

    def kind(at: int) -> object:
        return trains[at].date, trains[at].weekdays, trains[at].arrives is None

    def is_night(at: int) -> bool:
        return times[at] < max(times[start], _DAWN) and trains[at].date in (None, trains[row].date)

    night = list(takewhile(is_night, range(row, len(trains)))) or [row]
    ends = night[-1] + 1 == len(trains) or trains[night[-1] + 1].date not in (None, trains[row].date)
    if not ends and len(kinds := set(map(kind, range(start, row)))) == 1:
        # A list of arrivals, or of Saturday's trains, ends where one of another kind begins.
        own = list(takewhile(lambda at: kind(at) in kinds, night))
        ends = bool(own) and kind(own[-1] + 1) not in kinds
        night = own or night
    in_order = start == 0 or row - start >= 4 or trains[start].date != trains[start - 1].date
    return range(row, night[-1] + 1), ends and in_order and is_night(row)
