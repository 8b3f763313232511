"""The whole service as one down train, one up train, and the lag between them.

Stations cut the line into *legs*, on which no train can wait. A train's *delay* on a leg is how much later it
is than a train that left at time 0 and never waited. The *lag* is the up train's delay less the down train's.
Read from the top of the line to the bottom it only falls, and its whole fall is the waiting of both trains.

The lag is taken in *slots*: slot 2k is leg k, and slot 2k+1 is the two arrivals at the station below it.
Every rule between opposite trains is a `Conflict`: a range of lags that is shut in one slot. Down train j+m
meets up train j as the first two would meet at a lag m periods smaller, so the range repeats with the period.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from shunter.line.instance import Instance, Location
from shunter.line.plan import Call


class Conflict(NamedTuple):
    """Lags strictly between `low` and `high` are shut. Above them the down train is first."""

    slot: int
    low: int
    high: int
    place: str

    @property
    def is_stretch(self) -> bool:
        return self.slot % 2 == 0

    @property
    def cycle(self) -> int:
        """The shortest period at which trains can take turns here."""
        return self.high - self.low


class Delays(NamedTuple):
    """A timetable: each train's delay on each leg. The first down train leaves at time 0."""

    period: int
    down: tuple[int, ...]
    up: tuple[int, ...]

    @property
    def waiting(self) -> int:
        return self.down[-1] + self.up[0] - self.up[-1]

    @property
    def offset(self) -> int:
        """From the first down departure to the first up departure."""
        return self.up[-1]

    def lag(self, slot: int) -> int:
        return self.up[(slot + 1) // 2] - self.down[slot // 2]


class Outcome(NamedTuple):
    best: Delays | None = None
    bound: float = 0
    """On the waiting; infinite if there is no timetable."""


@dataclass(frozen=True)
class LagModel:
    instance: Instance
    trains: int
    stations: tuple[int, ...]
    """The positions of the locations that end legs, termini included."""
    free_down: tuple[Call, ...]
    free_up: tuple[Call, ...]
    """Both are runs without waits, from time 0, listed from the top of the line."""
    conflicts: tuple[Conflict, ...]

    @property
    def legs(self) -> int:
        return len(self.stations) - 1

    @property
    def slots(self) -> int:
        return 2 * self.legs - 1

    @property
    def stretches(self) -> list[Conflict]:
        return [conflict for conflict in self.conflicts if conflict.is_stretch]

    @property
    def free_cost(self) -> int:
        return self.free_down[-1].arrival + self.free_up[0].arrival

    def offsets(self, period: int) -> tuple[int, int]:
        """The least and the greatest `Delays.offset`."""
        down, up = self.instance.down_window, self.instance.up_window
        if down and up:
            return up[0] - down[1], up[1] - down[0]
        return 0, min(period - 1, up[1]) if up else period - 1

    def longest_wait(self, period: int) -> int:
        """At one station. A lone train has no use for more than it takes to pass all the others."""
        margins = self.instance.reception + self.instance.expedition
        return period - 1 if self.trains > 1 else self.free_cost + 2 * margins

    def most_waiting(self, period: int) -> tuple[int, int]:
        """Of the down train and of the up train."""
        most = (self.legs - 1) * self.longest_wait(period)
        if self.instance.slack is None:
            return most, most
        share = Fraction(str(self.instance.slack)) / 100
        down, up = (min(most, int(share * end.arrival)) for end in (self.free_down[-1], self.free_up[0]))
        return down, up

    def lags(self, period: int, waiting: float = math.inf) -> tuple[int, int]:
        """The least and the greatest lag in a timetable with at most this much waiting."""
        (earliest, latest), (down, up) = self.offsets(period), self.most_waiting(period)
        return earliest - int(min(down, waiting)), latest + int(min(up, waiting))

    def turns(self, conflict: Conflict, period: int, least: int, greatest: int) -> range:
        """Each m for which trains j+m and j could be in this conflict, if the lag lies between these two."""
        first, last = (least - conflict.high) // period + 1, (greatest - conflict.low - 1) // period
        return range(max(first, 1 - self.trains), min(last, self.trains - 1) + 1)

    def allows(self, delays: Delays) -> bool:
        period = delays.period
        earliest, latest = self.offsets(period)
        runs = zip((delays.down, delays.up[::-1]), self.most_waiting(period), strict=True)
        for run, most in runs:
            waits = [after - before for before, after in pairwise(run)]
            if sum(waits) > most or not all(0 <= wait <= self.longest_wait(period) for wait in waits):
                return False
        return earliest <= delays.offset <= latest and not any(
            self.turns(conflict, period, delays.lag(conflict.slot), delays.lag(conflict.slot))
            for conflict in self.conflicts
        )


def build_model(instance: Instance) -> LagModel:
    locations = instance.line.locations
    last = len(locations) - 1
    stations = tuple(at for at, location in enumerate(locations) if location.tracks > 1 or at in (0, last))
    down = _free_run(locations, [location.run_down for location in locations[:-1]])
    up = _free_run(locations[::-1], [location.run_up for location in locations[-2::-1]])[::-1]

    conflicts = []
    for leg, (top, bottom) in enumerate(pairwise(stations)):
        for first, final in _single_track(locations, top, bottom):
            # A halt has one track, so a stretch that ends at one includes the stop there.
            low = down[first].departure - up[first].arrival - (first != top) * 2 * locations[first].stop
            high = down[final].arrival - up[final].departure + (final != bottom) * 2 * locations[final].stop
            place = f"{locations[first].name} to {locations[final].name}"
            conflicts.append(Conflict(2 * leg, low - instance.expedition, high + instance.expedition, place))
        if bottom != last and instance.reception:
            together, margin = down[bottom].arrival - up[bottom].arrival, instance.reception
            conflicts.append(
                Conflict(2 * leg + 1, together - margin, together + margin, locations[bottom].name)
            )
    return LagModel(instance, instance.trains, stations, down, up, tuple(conflicts))


def _free_run(locations: Sequence[Location], runs: Sequence[int]) -> tuple[Call, ...]:
    calls = [Call(locations[0].name, 0, 0)]
    for location, run in zip(locations[1:], runs, strict=True):
        arrival = calls[-1].departure + run
        calls.append(Call(location.name, arrival, arrival + location.stop * (location is not locations[-1])))
    return tuple(calls)


def _single_track(locations: Sequence[Location], top: int, bottom: int) -> Iterator[tuple[int, int]]:
    for is_single, run in groupby(range(top, bottom), key=lambda at: locations[at].tracks_to_next == 1):
        if is_single:
            sections = list(run)
            yield sections[0], sections[-1] + 1
