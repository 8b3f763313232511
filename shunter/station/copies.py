"""A station with more trains like some of its own."""

import datetime as dt
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from heapq import merge
from typing import NamedTuple

from shunter.clock import DAY
from shunter.errors import InputError
from shunter.site.instance import Instance
from shunter.site.news import News, apply_news
from shunter.site.wording import format_clock
from shunter.station.days import MARGIN, DatedTrain, PlannedDays
from shunter.station.faults import Faults
from shunter.station.groups import group_of
from shunter.station.model import Station, TimetableRow
from shunter.station.translation import translate
from shunter.tables import quote, suggestion


class Working(NamedTuple):
    """What is copied: a through train, which is both of these, or an arrival and a departure."""

    arrival: DatedTrain
    departure: DatedTrain

    @property
    def stay(self) -> int:
        return self.departure.times[-1] - self.arrival.times[0]

    def __str__(self) -> str:
        return " and ".join(dict.fromkeys(it.label for it in self))


class Copy(NamedTuple):
    arrives: int
    working: int
    """Its place in the list of those that are copied."""
    number: int = 1
    """Several may arrive in the same second."""


class Copier:
    def __init__(
        self, station: Station, likes: Sequence[str], parameters: Mapping[str, str], news: News = ()
    ) -> None:
        self.original, self._parameters, self._news = station, parameters, news
        calendar = PlannedDays(station, Faults(station))
        self.workings = list(_workings([_find(calendar.runs, it) for it in likes]))
        self._wording = calendar.wording
        margin = MARGIN + max((depot.running_time for depot in station.depots.values()), default=0)
        self.open = range(max(margin, calendar.midnight), calendar.horizon_days * DAY - margin)
        """A call at another time would add a day to those that are planned."""
        self._names = {train.name for train in station.trains}
        for index, working in enumerate(self.workings):
            sample = Copy(working.arrival.times[0], index)
            instance = self.instance([sample])
            arrivals, departures = self.calls(instance, sample)
            if {instance.arrivals[it].pinned_departure for it in arrivals} != set(departures):
                raise InputError(f"--like: {working} are not made up of the same units")

    def station(self, copies: Iterable[Copy]) -> Station:
        """The copies are merged into the timetable by time. A group that goes by names is told theirs."""
        rows, groups = [], dict(self.original.groups)
        for like, row in (it for copy in copies for it in self._rows(copy)):
            rows.append(row)
            if (name := group_of(self.original, like)) and group_of(self.original, row) != name:
                groups[name] = groups[name].model_copy(update={"names": (*groups[name].names, row.name)})
        trains = list(merge(self.original.trains, sorted(rows, key=_when), key=_when))
        return replace(self.original, trains=trains, groups=groups, locate=None)

    def instance(self, copies: Iterable[Copy]) -> Instance:
        """With the parameters and the news. Copies keep their times, even where other calls may move."""
        copies, news = (
            list(copies),
            (*(("set", "=".join(it)) for it in self._parameters.items()), *self._news),
        )
        with warnings.catch_warnings(action="ignore"):  # They were given for the station itself.
            instance = apply_news(translate(self.station(copies), parameters=self._parameters), news)
        arrivals, departures = dict(instance.arrivals), dict(instance.departures)
        for inward, outward in (self.calls(instance, it) for it in copies):
            arrivals |= {it: arrivals[it].model_copy(update={"fixed": True}) for it in inward}
            departures |= {it: departures[it].model_copy(update={"fixed": True}) for it in outward}
        return instance.model_copy(update={"arrivals": arrivals, "departures": departures})

    def labels(self, copy: Copy) -> tuple[str, str]:
        """Of the train that arrives, and of the one that departs."""
        arrival, departure = self.workings[copy.working]
        return self._name(arrival, copy), self._name(departure, copy)

    def calls(self, instance: Instance, copy: Copy) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The arrivals and the departures, one for each unit."""
        first, last = (instance.trains[it] for it in self.labels(copy))
        return first.arrivals, last.departures

    def _name(self, like: DatedTrain, copy: Copy) -> str:
        """Like `2A10 extra (07:45)`. It has none of the signs that `forms` or a label would change."""
        working, wording = self.workings[copy.working], self._wording
        time = copy.arrives + (0 if like is working.arrival else working.stay)
        stem = " ".join(like.train.name.translate(dict.fromkeys(map(ord, ',+"'), " ")).lstrip("-=#@").split())
        when = wording.time(time) if wording.days > 1 else format_clock(time - wording.midnight)
        marks = [copy.number] if len(self.workings) == 1 else [copy.working + 1, copy.number]
        mark = f" no. {'.'.join(map(str, marks))}"
        name = f"{stem[:80]} extra ({when}{mark * (marks != [1])})".strip()
        while name in self._names:
            name += "'"
        return name

    def _rows(self, copy: Copy) -> Iterator[tuple[TimetableRow, TimetableRow]]:
        """Each row of the copy, after the row that it is like."""
        working, wording = self.workings[copy.working], self._wording
        day = min((copy.arrives - wording.midnight) // DAY, wording.days - 1)
        arrives, first = copy.arrives - wording.midnight - day * DAY, wording.first_day
        for like in [working.arrival] if working.arrival is working.departure else working:
            cells = {
                "name": self._name(like, copy),
                "date": first + dt.timedelta(day)
                if first and (like.train.date or wording.days > 1)
                else None,
                "weekdays": (),
                "arrives": None if like.arrives is None else arrives,
                "departs": None if like.departs is None else arrives + working.stay,
                "forms": self._name(working.departure, copy) if like.departs is None else "",
            }
            yield like.train, like.train.model_copy(update=cells)


def _when(row: TimetableRow) -> tuple[dt.date, int]:
    return row.date or dt.date.min, (row.departs if row.arrives is None else row.arrives) or 0


def _find(runs: list[DatedTrain], name: str) -> DatedTrain:
    """A name that runs on several days at the same time may stand for the first of them."""
    found = [it for it in runs if it.label == name] or [it for it in runs if it.train.name == name]
    if not found:
        raise InputError(f"--like {quote(name)} is not a train{suggestion(name, [it.label for it in runs])}")
    if len({it.row for it in found}) > 1:
        raise InputError(
            f'--like {quote(name)} is the name of {len(found)} trains; name one, like "{found[0].label}"'
        )
    return found[0]


def _workings(likes: list[DatedTrain]) -> Iterator[Working]:
    """The first arrival goes with the first departure, and so on."""
    arrivals, departures = (
        [it for it in likes if it.departs is None],
        [it for it in likes if it.arrives is None],
    )
    if len(arrivals) != len(departures):
        lone = max(arrivals, departures, key=len)[-1]
        does, other = ("ends", "departure") if lone.departs is None else ("starts", "arrival")
        raise InputError(f"--like {quote(lone.label)} {does} here; name its {other} with another --like")
    for working in map(Working, arrivals, departures):
        if working.stay <= 0:
            first, second = (quote(it.label) for it in working)
            raise InputError(
                f"--like {second} does not leave after {first} arrives, so they cannot turn round"
            )
        yield working
    yield from (Working(it, it) for it in likes if len(it.times) == 2)
