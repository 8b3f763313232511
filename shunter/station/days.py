"""Lay a timetable out over the days that are planned: one run for each train on each of its days."""

import datetime as dt
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

from shunter import limits
from shunter.clock import DAY
from shunter.documents import Steps
from shunter.site.wording import Wording, format_clock
from shunter.station.faults import Faults
from shunter.station.model import Dated, Station, TimetableRow
from shunter.tables import quote
from shunter.tables.cells import FORMULA_STARTS

MARGIN = 3600
"""The horizon leaves this long for the moves before the first call and after the last."""
LONGEST_NIGHT = DAY // 2
"""A train that seems to depart before it arrives departs on the next day, if its stay is no longer."""


@dataclass
class DatedTrain:
    """A train on one day. Its times are instants of the horizon."""

    row: int
    train: TimetableRow
    day: int
    arrives: int | None
    departs: int | None
    label: str = ""

    @property
    def steps(self) -> Steps:
        return "trains", self.row

    @property
    def times(self) -> list[int]:
        return [time for time in (self.arrives, self.departs) if time is not None]


class PlannedDays:
    def __init__(self, station: Station, faults: Faults) -> None:
        self._faults = faults
        dates = [train.date for train in station.trains if train.date]
        self._first = station.first_day or min(dates, default=station.last_day)
        self._count = self._count_days(station.last_day or max(dates, default=None), station.last_day)
        self.runs = self._find_runs(station)
        margin = MARGIN + max((depot.running_time for depot in station.depots.values()), default=0)
        self.midnight = DAY if any(run.times[0] < margin for run in self.runs) else 0
        for run in self.runs:
            run.arrives = None if run.arrives is None else run.arrives + self.midnight
            run.departs = None if run.departs is None else run.departs + self.midnight
        last_time = max((run.times[-1] for run in self.runs), default=0)
        self.horizon_days = max(self.midnight // DAY + self._count, (last_time + margin) // DAY + 1)
        self.wording = Wording(station=True, first_day=self._first, days=self._count, midnight=self.midnight)
        self._label_runs()

    def days_of(self, dated: Dated, steps: Steps) -> list[int]:
        """Counted from 0. A date outside the days that are planned gives a number outside them too."""
        if dated.date is None and not dated.weekdays:
            return list(range(self._count))
        if self._first is None:
            self._faults.refuse(
                steps,
                "this is for certain days, but the station has no date; say which day to plan at the top of "
                "station.toml, as in first_day = 2026-03-02",
            )
            self._faults.raise_refusals()  # One line mends all such rows.
            return []
        if dated.date:
            return [(dated.date - self._first).days]
        return [day for day in range(self._count) if (self._first.weekday() + day) % 7 in dated.weekdays]

    def _count_days(self, last: dt.date | None, given: dt.date | None) -> int:
        count = (last - self._first).days + 1 if last and self._first else 1
        if count < 1 and given:
            self._faults.refuse(("last_day",), f"last_day {given} is before the first day, {self._first}")
        elif count > limits.MAX_STATION_DAYS:
            text = f"{self._first} to {last} is more than the limit of {limits.MAX_STATION_DAYS} days"
            self._faults.refuse(("last_day",), f"{text}; choose fewer with first_day and last_day")
        self._faults.raise_refusals()
        return max(count, 1)

    def _find_runs(self, station: Station) -> list[DatedTrain]:
        runs, units = [], 0
        for row, train in enumerate(station.trains):
            steps = ("trains", row)
            times = train.arrives, self._departure(train, steps)
            for day in self.days_of(train, steps):
                if 0 <= day < self._count:
                    arrives, departs = (None if time is None else day * DAY + time for time in times)
                    runs.append(DatedTrain(row, train, day, arrives, departs))
                    units += len(train.stock) or 1
            if units > limits.MAX_CALLS:
                text = f"the trains pass the limit of {limits.MAX_CALLS:,} units here; plan fewer days"
                self._faults.refuse(steps, text)
                break
        self._faults.raise_refusals()
        if station.trains and not runs:
            self._faults.refuse(("first_day",), "no train runs on the days from first_day to last_day")
        return sorted(runs, key=lambda run: run.times)

    def _departure(self, train: TimetableRow, steps: Steps) -> int | None:
        if train.arrives is None or train.departs is None or train.departs >= train.arrives:
            return train.departs
        if not 0 <= train.departs + DAY - train.arrives <= LONGEST_NIGHT:
            self._faults.refuse(
                steps,
                f"{quote(train.name)} departs at {format_clock(train.departs)}, before it arrives at "
                f'{format_clock(train.arrives)}; for tomorrow write "{format_clock(train.departs + DAY)}"',
            )
        return train.departs + DAY

    def _label_runs(self) -> None:
        """Each run is called by the shortest of these labels that no other run has."""

        def name(run: DatedTrain) -> str:
            """A plan joins coupled units with "+", and a table would have to escape the rest."""
            needs_word = run.train.name.startswith((*FORMULA_STARTS, "#"))
            return "Train " * needs_word + run.train.name.replace("+", "&").replace('"', "'")

        def day(run: DatedTrain) -> str:
            return f" {self.wording.day(self.midnight + run.day * DAY)}" if self._count > 1 else ""

        def time(run: DatedTrain) -> str:
            return format_clock(run.times[0] - self.midnight - run.day * DAY)

        forms: list[Callable[[DatedTrain], str]] = [
            lambda run: name(run) + day(run),
            lambda run: f"{name(run)}{day(run)} {time(run)}",
        ]
        for run in self.runs:
            run.label = name(run)
        for form in forms:
            counts = Counter(run.label for run in self.runs)
            for run in self.runs:
                if counts[run.label] > 1:
                    run.label = form(run)
        labels = UniqueNames()
        for run in self.runs:
            run.label = labels.claim(run.label)


class UniqueNames:
    def __init__(self) -> None:
        self._claims: Counter[str] = Counter()

    def claim(self, name: str) -> str:
        """The name itself the first time, and then with a number: `2A10 (2)`."""
        self._claims[name] += 1
        return name if self._claims[name] == 1 else self.claim(f"{name} ({self._claims[name]})")
