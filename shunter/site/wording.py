"""The planner's own words for an instance: dates, clock times and the names of gates, trains and services.

An instance that was translated from a station carries them, and so does its checkpoint. They change no rule
and no price. Whatever speaks to the user asks here; the defaults are the challenge's words.
"""

import datetime as dt
import re
from typing import Literal

from pydantic import BaseModel, ConfigDict

from shunter import clock
from shunter.clock import DAY

SERVICES = {"T": "wash", "D": "workshop"}
"""What a station calls each type of maintenance."""

_MOMENT = re.compile(
    r"(?:(?P<date>\d{4}-\d\d?-\d\d?)(?:\s+|T)|d(?P<day>-?\d{1,4})\s+)?"
    r"(?P<hours>\d{1,3}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d))?",
    re.ASCII | re.IGNORECASE,
)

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


class Working(_Words):
    """A row of the timetable on one day. It has a call for each unit, in each direction that it runs."""

    name: str
    origin: str = ""
    destination: str = ""
    arrivals: tuple[str, ...] = ()
    departures: tuple[str, ...] = ()

    @property
    def calls(self) -> tuple[str, ...]:
        return self.arrivals + self.departures


class Blockade(_Words):
    """A running line or a throat is closed over `[begin, end)`. The instance has imposed moves for it."""

    name: str
    begin: int
    end: int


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
    directions: dict[str, Literal["in", "out", "both"]] = {}
    """Of each running line."""
    approaches: tuple[str, ...] = ()
    """Track groups that the planner never drew: the running lines beyond a throat, as far as a depot."""
    workings: dict[str, Working] = {}
    """By a label that is the train's name, with its date and time where the name alone would not do."""
    blockades: tuple[Blockade, ...] = ()
    """A station's imposed moves all stand for these."""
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

    def parse_time(self, text: str) -> int:
        """Read what `time` writes. The message of the `ValueError` is worded to follow the quoted text."""
        if not self.station:
            return clock.parse_instant(text)
        example = f'write it like "{self.time(self.midnight + 27_900)}"'
        match = _MOMENT.fullmatch(text.strip())
        if match is None:
            raise ValueError(f"is not a time; {example}")
        if match["date"]:
            day = self._days_to(match["date"], example)
        elif match["day"] or self.days == 1:
            day = int(match["day"] or 1) - 1
        else:
            raise ValueError(f"does not say which of the {self.days} days; {example}")
        seconds = int(match["hours"]) * 3600 + int(match["minutes"]) * 60 + int(match["seconds"] or 0)
        return self.midnight + day * DAY + seconds

    def _days_to(self, date: str, example: str) -> int:
        if self.first_day is None:
            raise ValueError(f"has a date, but the station has none; {example}")
        try:
            days = (dt.date(*map(int, date.split("-"))) - self.first_day).days
        except ValueError:
            raise ValueError(f"has a date that no calendar has; {example}") from None
        if abs(days) > 1000:
            raise ValueError(f"is years away from the timetable; {example}")
        return days

    def gate(self, resource: str, label: str) -> str:
        """`Up Main` for a throat's `A3`; the label itself where there is no other word."""
        return self.gates.get(resource, {}).get(label, label)

    def place(self, resource: str, label: str) -> str:
        """The running line that a gate of an approach lies on; any other resource stands for itself."""
        return self.gate(resource, label) if resource in self.approaches else resource

    def service(self, maintenance_type: str) -> str:
        """`wash` for `T` in a station; the letter itself in the challenge."""
        return SERVICES.get(maintenance_type, maintenance_type) if self.station else maintenance_type

    def labels(self) -> dict[str, str]:
        """The label of each call's working. It is empty in the challenge, where a call stands for itself."""
        return {call: label for label, working in self.workings.items() for call in working.calls}

    def calls(self, name: str) -> tuple[str, ...]:
        """The calls that a user means by a train's name or label; any other text stands for itself.

        The message of the `ValueError`, for a name that several trains share, follows the quoted name.
        """
        if name in self.workings:
            return self.workings[name].calls
        labels = [label for label, it in self.workings.items() if it.name == name]
        if len(labels) > 1:
            raise ValueError(f'is the name of {len(labels)} trains; name one, like "{labels[0]}"')
        return self.workings[labels[0]].calls if labels else (name,)

    def track(self, name: str) -> str:
        """The resource that a user means: a station's platform `3` is the resource `Platform 3`."""
        known = {track for gates in self.gates.values() for track in gates.values()}
        return f"Platform {name}" if name not in known and f"Platform {name}" in known else name


def format_clock(seconds: int) -> str:
    """`07:45`, or `07:45:30` off the whole minute. The hours may pass 24."""
    return clock.format_duration(seconds).removesuffix(":00")
