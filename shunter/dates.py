"""Dates and days of the week, as planners type them and spreadsheets save them.

The message of every `ValueError` here is worded to follow the quoted text.
"""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from shunter.clock import parse_day_fraction, parse_time

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
_EPOCH = dt.date(1899, 12, 30)
"""A spreadsheet holds a date as the number of days since this one."""

_IN_FIGURES = re.compile(r"(\d{1,4})([-./])(\d\d?)(?:\2(\d{1,4})|\.)?", re.ASCII)
_GAP = re.compile(r"(,?\s+(at\s+)?|(?<=\d)T)(?=\d)")
"""Between a date and a time."""

_SETS_OF_DAYS = {r"daily|every ?day|all( days)?": "Mon-Sun", "weekdays?": "Mon-Fri", "weekends?": "Sat-Sun"}
_LETTERS = ("M", "T", "W", "TH", "F", "S", "SU")
_CODE = re.compile(r"(M)?(T(?!H)U?)?(W)?(TH)?(F)?(S(?!U)A?)?(SU)?([OX])?")


class DateReader(NamedTuple):
    """What is known about a date before it is read: the days that are planned, and the order of its parts."""

    first: dt.date | None = None
    last: dt.date | None = None
    month_first: bool | None = None

    def is_planned(self, date: dt.date, margin: int = 0) -> bool:
        first, last = self.first, self.last or self.first
        return bool(first and last and max(first - date, date - last).days <= margin)

    def fitted_to(self, texts: Iterable[str]) -> "DateReader":
        """A file has one order for its dates: that which makes more of them dates, or planned days."""
        distinct = set(texts)

        def merit(reader: DateReader) -> tuple[int, int]:
            dates = [date for text in distinct for date in reader._readings(text)]
            return len(dates), sum(map(self.is_planned, dates))

        worse, better = sorted((self._replace(month_first=it) for it in (False, True)), key=merit)
        return better if merit(better) > merit(worse) else self

    def parse(self, text: str) -> dt.date:
        """`03/02/2026` is read only if one way of reading it is a date, or only one is planned."""
        dates = self._readings(text) or self._replace(month_first=None)._readings(text)
        for margin in (1, 0):  # A plan may begin a day sooner, and run on for a day.
            dates = {date for date in dates if self.is_planned(date, margin)} or dates
        if len(dates) > 1:
            raise ValueError(f'could be two dates; write "{min(dates)}" or "{max(dates)}"')
        if not dates:
            raise ValueError('is not a date of the calendar; write it like "2026-03-02"')
        return dates.pop()

    def split(self, text: str) -> tuple[str, int]:
        """The date or weekday that stands before a time, if any, and the time in seconds from midnight."""
        text = text.strip()
        if serial := re.fullmatch(r"(\d{5})([.,]\d+)", text):
            return serial[1], parse_day_fraction(f"0{serial[2]}")
        try:
            return "", parse_time(text)
        except ValueError:
            ends_in_year = text[-4:].isdecimal() and self._readings(text)
            for gap in () if ends_in_year else reversed([*_GAP.finditer(text[:60])]):
                with suppress(ValueError):
                    day, seconds = text[: gap.start()], parse_time(text[gap.end() :])
                    if self._readings(day) or _named(day, WEEKDAYS) is not None:
                        return day, seconds
            raise

    def split_cell(self, text: str) -> tuple[str, int]:
        """Likewise, but a spreadsheet gives midnight as its date alone."""
        try:
            return self.split(text)
        except ValueError:
            if self._readings(text) and (len(text) > 5 or text.isdecimal()):
                return text, 0
            raise

    def days_in(self, times: Iterable[str]) -> Iterator[str]:
        """The dates that stand before these times."""
        for text in times:
            with suppress(ValueError):
                yield self.split_cell(text)[0]

    def day_named(self, text: str) -> dt.date:
        """A date, or the one planned day that falls on a day of the week."""
        weekday = _named(text, WEEKDAYS)
        if weekday is None or self.first is None:
            return self.parse(text)
        date = self.first + dt.timedelta((weekday - self.first.weekday()) % 7)
        if self.is_planned(date + dt.timedelta(7)):
            raise ValueError(f'could be several days; write a date like "{date}"')
        return date

    def _readings(self, text: str) -> set[dt.date]:
        text = re.sub(r"[ T]0?0:00(:00)?$| 12:00(:00)? AM$", "", text.strip())
        name, rest = [*re.split(r"[\s,.]+", text, maxsplit=1), ""][:2]
        weekday = _named(name, WEEKDAYS)
        dates = set()
        for year, month, day in self._parts(text if weekday is None else rest):
            with suppress(ValueError):
                dates.add(self._date(year, month, day))
        return {it for it in dates if 1800 <= it.year < 3000 and weekday in (None, it.weekday())}

    def _parts(self, text: str) -> Iterator[tuple[str | None, int, int]]:
        """Each way to take the text as a year, a month and a day."""
        if re.fullmatch(r"[3-7]\d{4}(\.0)?", text):
            date = _EPOCH + dt.timedelta(float(text))
            yield str(date.year), date.month, date.day
        elif re.fullmatch(r"\d{8}", text):
            yield text[:4], int(text[4:6]), int(text[6:])
        elif match := _IN_FIGURES.fullmatch(text):
            first, mark, second, third = match.groups()
            if len(first) == 4:
                yield first, int(second), int(third or 0)
                return
            if mark == "." or not self.month_first:
                yield third, int(second), int(first)
            if mark != "." and self.month_first is not False:
                yield third, int(first), int(second)
        else:
            words = re.findall(
                r"\d{1,9}|[^\s\d,./-]+", re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b|\bof\b", "", text)
            )
            months = [_named(word, _MONTHS, 3) for word in words if not word.isdecimal()]
            numbers = [word for word in words if word.isdecimal()]
            if len(months) == 1 and months[0] is not None and len(numbers) in (1, 2):
                day, *year = numbers[::-1] if len(numbers[0]) == 4 else numbers
                yield next(iter(year), None), months[0] + 1, int(day)

    def _date(self, year: str | None, month: int, day: int) -> dt.date:
        """Without a year, it is the one nearest to the days planned."""
        if year:
            return dt.date(int(year) + 2000 * (len(year) == 2), month, day)
        if self.first is None:
            raise ValueError
        middle = self.first + ((self.last or self.first) - self.first) / 2
        months_on = month - middle.month + (day - middle.day) / 31
        return dt.date(middle.year - round(months_on / 12), month, day)


def _named(word: str, names: Sequence[str], shortest: int = 2) -> int | None:
    word = word.casefold().removesuffix(".").replace("weds", "wed")
    found = (number for number, name in enumerate(names) if f"{name}s".casefold().startswith(word))
    return next(found, None) if len(word) >= shortest else None


def parse_weekdays(text: str) -> set[int]:
    """`Mon-Fri`, `Sat, Sun`, `daily except Sun`, `SX`, `1111100` or `12345`. Monday is 0."""
    if len(sides := re.split(r"(?i)\b(?:except|not)\b", text)) == 2:
        return parse_weekdays(sides[0].strip(" ,") or "daily") - parse_weekdays(sides[1].strip())
    if re.fullmatch(r"[01]{2,7}", text):  # A spreadsheet drops the leading zeros.
        return {day for day, mark in enumerate(text.zfill(7)) if mark == "1"}
    if re.fullmatch(r"[-._YNMTWFS]{7}", text) and all(
        mark in f"-._YN{name[0]}" for mark, name in zip(text, WEEKDAYS, strict=True)
    ):
        return {day for day, mark in enumerate(text) if mark not in "-._N"}
    for words, days in _SETS_OF_DAYS.items():
        text = re.sub(rf"(?i)\b({words})\b", days, text)
    text = re.sub(r"(?i)(?<=\w)\s*(?:[-\u2013\u2014]|\sto\s)\s*", "-", text)
    parts = re.findall(r"[^\s,;+/&]+", re.sub(r"(?i)\b(and|only)\b", "", text))
    if not parts or re.fullmatch(r"\d", text):  # A lone figure might count the days planned.
        raise _not_days()
    return {day for part in parts for day in _run_of_days(part)}


def _run_of_days(text: str) -> Iterable[int]:
    first, dash, last = text.partition("-")
    if dash:
        begin, end = _weekday(first), _weekday(last)
        return ((begin + step) % 7 for step in range((end - begin) % 7 + 1))
    if re.fullmatch("1?2?3?4?5?6?7?", text):
        return map(_weekday, text)
    if text == "MTWTF":
        return range(5)
    # "So" is the German Sunday, and "SO" is Saturdays only.
    code = text != "So" and _CODE.fullmatch(text.upper())
    if code and (days := {day for day in range(7) if code[day + 1]}):
        # The codes belong to a timetable for Monday to Saturday, so that SX is Monday to Friday.
        return set(range(6)) - days if code[8] == "X" else days
    return [_weekday(text)]


def _weekday(text: str) -> int:
    for names in (_LETTERS, tuple("1234567")):
        if text.upper() in names:
            return names.index(text.upper())
    if (day := _named(text, WEEKDAYS)) is None:
        raise _not_days()
    return day


def _not_days() -> ValueError:
    return ValueError('is neither a date nor days of the week; write it like "2026-03-02" or "Mon-Fri"')
