"""The planner's own words for an instance: dates, clock times and the names of gates and services.

An instance that was translated from a station carries them, and so does its checkpoint. They change no rule
and no price. Whatever speaks to the user asks here; the defaults are the challenge's words.
"""

import datetime as dt
import re
from collections.abc import Iterable
from itertools import groupby
from typing import Literal

from pydantic import BaseModel, ConfigDict

from shunter import clock
from shunter.clock import DAY
from shunter.dates import DateReader

SERVICES = {"T": "wash", "D": "workshop"}
"""What a station calls each type of maintenance."""
_NOUNS = {
    "instance": "station",
    "train": "unit",
    "track group": "throat",
    "single track": "siding",
    "facility": "road",
}


Polyline = tuple[tuple[float, float], ...]
"""Points in metres east and north of any one spot."""


class _Words(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class DrawnRoute(_Words):
    throat: str
    inner: str
    outer: str
    points: Polyline
    """From the inner track to the outer."""


class Map(_Words):
    """Where the track lies. It serves the drawing alone, and may lack what was added by hand."""

    version: Literal[1] = 1
    tracks: dict[str, Polyline] = {}
    """Platforms, sidings, roads, yards, links and running lines."""
    routes: tuple[DrawnRoute, ...] = ()
    background: tuple[Polyline, ...] = ()
    """Other track, which no plan uses."""


class Wording(_Words):
    station: bool = False
    first_day: dt.date | None = None
    """Of the timetable, if it has dates."""
    days: int = 1
    """How many the timetable covers."""
    midnight: int = 0
    """The instant at which the first of them begins. The horizon may begin a day sooner."""
    gates: dict[str, dict[str, str]] = {}
    """By track group and gate label, the track, link or running line that the gate stands for."""
    assumptions: tuple[str, ...] = ()
    credits: tuple[str, ...] = ()
    map: Map | None = None
    """Its tracks are named as in `gates`."""

    def time(self, instant: int) -> str:
        """`2022-01-11 07:45`; `07:45` or `d2 00:15` without dates; `d1 07:45:00` in the challenge."""
        if not self.station:
            return clock.format_instant(instant)
        time_of_day = format_clock(instant % DAY)
        if self.first_day is None and self.days == 1 and 0 <= instant - self.midnight < DAY:
            return time_of_day
        return f"{self.day(instant)} {time_of_day}"

    def day(self, instant: int) -> str:
        """`2022-01-11`, or `d1` without dates."""
        moment = self.datetime(instant)
        return moment.date().isoformat() if moment else f"d{(instant - self.midnight) // DAY + 1}"

    def datetime(self, instant: int) -> dt.datetime | None:
        if self.first_day is None:
            return None
        return dt.datetime.combine(self.first_day, dt.time()) + dt.timedelta(seconds=instant - self.midnight)

    def date_reader(self) -> DateReader:
        return DateReader(self.first_day, self.first_day and self.first_day + dt.timedelta(self.days - 1))

    def parse_time(self, text: str, dates: DateReader | None = None) -> int:
        """Read what `time` writes or a timetable takes. A `ValueError` is worded to follow the quoted text.

        For a cell of a table, `dates` is fitted to that table.
        """
        if not self.station:
            return clock.parse_instant(text)
        example = f'write it like "{self.time(self.midnight + 27_900)}"'
        try:
            date, seconds = dates.split_cell(text) if dates else self.date_reader().split(text)
        except ValueError:
            raise ValueError(f"is not a time; {example}") from None
        if re.search(r"(?i)\d ?(d|days?|m|mins?|minutes?|s|secs?|seconds?)$", text.strip()):
            raise ValueError(f"is a duration, not a time; {example}")
        if date:
            seconds += self._days_to(date, dates or self.date_reader(), example) * DAY
        elif self.days > 1 and not text.lstrip().startswith(("d", "D")):
            raise ValueError(f"does not say which of the {self.days} days; {example}")
        return self.midnight + seconds

    def _days_to(self, date: str, dates: DateReader, example: str) -> int:
        if self.first_day is None:
            raise ValueError(f"has a date, but the station has none; {example}")
        if abs(days := (dates.day_named(date) - self.first_day).days) > 1000:
            raise ValueError(f"is years away from the timetable; {example}")
        return days

    def gate(self, resource: str, label: str) -> str:
        """`Up Main` for a throat's `A3`; the label itself where there is no other word."""
        return self.gates.get(resource, {}).get(label, label)

    def service(self, maintenance_type: str) -> str:
        """`wash` for `T` in a station; the letter itself in the challenge."""
        return SERVICES.get(maintenance_type, maintenance_type) if self.station else maintenance_type

    def work(self, maintenance_type: str) -> str:
        return self.service(maintenance_type) if self.station else f"type {maintenance_type} maintenance"

    def noun(self, word: str) -> str:
        """A station's word for what the challenge calls a `track group`, a `train` and so on."""
        return _NOUNS.get(word, word) if self.station else word

    def short_time(self, instant: int) -> str:
        """Without its day, if that is the only one of a station's timetable."""
        is_plain = self.station and self.days == 1
        return self.time(instant).removeprefix(f"{self.day(self.midnight)} " * is_plain)

    def route(self, crossings: Iterable[tuple[str, str, str]]) -> str:
        """From each track group with its gates of entry and exit."""
        if not self.station:
            return ", ".join(f"{group} {entry}-{out}" for group, entry, out in crossings)
        names = (self.gate(group, gate) for group, *gates in crossings for gate in gates)
        return ", ".join(name for name, _ in groupby(names))

    def track(self, name: str) -> str:
        """The resource that a user means: a station's platform `3` is the resource `Platform 3`."""
        known = {track for gates in self.gates.values() for track in gates.values()}
        return f"Platform {name}" if name not in known and f"Platform {name}" in known else name


def format_clock(seconds: int) -> str:
    """`07:45`, or `07:45:30` off the whole minute. The hours may pass 24."""
    return clock.format_duration(seconds).removesuffix(":00")
