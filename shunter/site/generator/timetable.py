"""Round trips from the site. Every unit that leaves comes back, so the stock balances."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from random import Random

from shunter.clock import DAY
from shunter.site.generator.fleet import HOUR, MINUTE, Family
from shunter.site.generator.shapes import Layout, Shape

# Departures in each hour from 05:00 to 22:00, in proportion.
DEPARTURE_PROFILE = (2, 8, 9, 7, 4, 3, 4, 6, 5, 4, 6, 10, 11, 9, 6, 4, 3, 1)
FIRST_HOUR = 5
# Traffic from Monday to Sunday, in proportion.
WEEK = (1.0, 0.98, 0.99, 1.0, 1.06, 0.82, 0.78)
LAST_DEPARTURE = 22 * HOUR + 50 * MINUTE
LAST_ARRIVAL = 23 * HOUR + 40 * MINUTE
SHORTEST_TRIP = 30 * MINUTE


@dataclass(frozen=True, eq=False)
class Trip:
    """A convoy leaves by a line and returns by it.

    The timetable repeats after the horizon: what would return later returns on the first morning.
    """

    family: Family
    units: int
    line: int
    leaves: int
    returns: int
    hours: float
    """Spent running, which a night at the far end is not."""

    @property
    def wraps(self) -> bool:
        return self.returns <= self.leaves


def plan_trips(
    rng: Random, shape: Shape, layout: Layout, families: tuple[Family, ...], lines: int
) -> list[Trip]:
    """Trips with exactly `shape.arrivals` units, of which at least `shape.links` do not wrap.

    One busy day is planned. Each day of the horizon runs it with some trains left out or shortened.
    """
    units_by_day = _units_by_day(shape)
    pattern = _BusiestDay(rng, layout, families, lines).plan(max(units_by_day))
    trips = [
        replace(trip, leaves=trip.leaves + day * DAY, returns=trip.returns + day * DAY)
        for day, units in enumerate(units_by_day)
        for trip in _thinned(rng, pattern, units)
    ]
    return list(_wrapped(trips, shape))


def _units_by_day(shape: Shape) -> list[int]:
    weights = list(accumulate((WEEK[day % 7] for day in range(shape.days)), initial=0.0))
    so_far = [round(shape.arrivals * weight / weights[-1]) for weight in weights]
    return [after - before for before, after in pairwise(so_far)]


def _thinned(rng: Random, pattern: list[Trip], units: int) -> Iterator[Trip]:
    kept = Counter(rng.sample([trip for trip in pattern for _ in range(trip.units)], units))
    return (replace(trip, units=kept[trip]) for trip in pattern if kept[trip])


def _wrapped(trips: list[Trip], shape: Shape) -> Iterator[Trip]:
    """Bring back within the horizon what would return after it: that evening, if links need it."""
    may_wrap = shape.arrivals - shape.links
    for trip in trips:
        if trip.returns < shape.days * DAY:
            yield trip
        elif trip.units <= may_wrap:
            may_wrap -= trip.units
            yield replace(trip, returns=trip.returns % DAY)
        else:
            evening_left = LAST_ARRIVAL - trip.leaves % DAY
            minutes = min(round(trip.hours * HOUR), evening_left * 3 // 4) // MINUTE
            yield replace(trip, returns=trip.leaves + minutes * MINUTE, hours=minutes / 60)


class _BusiestDay:
    def __init__(self, rng: Random, layout: Layout, families: tuple[Family, ...], lines: int) -> None:
        self.rng, self.layout, self.families, self.lines = rng, layout, families, lines
        self.due: list[Trip] = []
        """The trips whose convoys have no next working yet."""
        self.paths: set[tuple[str, int, int]] = set()
        """Direction, line and time of each call."""

    def plan(self, units: int) -> list[Trip]:
        """Each unit gets a moment of the day by the profile; a convoy uses up as many as it has units."""
        moments = [_moment((index + self.rng.random()) / units) for index in range(units)]
        trips = []
        done = 0
        while done < units:
            family, size, line, wish = self._turn_round(moments[done]) or self._from_stock(moments[done])
            leaves = self._path("out", line, wish, FIRST_HOUR * HOUR, LAST_DEPARTURE)
            trips.append(self._trip(family, min(size, units - done), line, leaves))
            self.due.append(trips[-1])
            done += trips[-1].units
        return trips

    def _turn_round(self, moment: int) -> tuple[Family, int, int, int] | None:
        """Send out again a convoy that has just come in, if there is one."""
        for trip in self.due:
            ready = trip.returns + trip.family.arrival_dwell + trip.family.departure_dwell
            if abs(ready - moment) <= 10 * MINUTE and self.rng.random() < 0.5:
                self.due.remove(trip)
                # Lines 2k and 2k + 1 leave a through station at opposite ends.
                runs_through = self.layout == Layout.THROUGH and self.rng.random() < 0.6
                line = trip.line ^ 1 if runs_through else trip.line
                return trip.family, trip.units, line, ready + self.rng.randint(-2, 8) * MINUTE
        return None

    def _from_stock(self, moment: int) -> tuple[Family, int, int, int]:
        line = self.rng.randrange(self.lines)
        mix = (62, 14, 16, 8) if line % 2 == 0 else (22, 56, 14, 8)
        family = self.rng.choices(self.families, mix)[0]
        sizes = range(1, len(family.convoy_weights) + 1)
        return family, self.rng.choices(sizes, family.convoy_weights)[0], line, moment

    def _trip(self, family: Family, units: int, line: int, leaves: int) -> Trip:
        """Some evening trains spend the night at the far end and come back in the morning peak."""
        hours = self.rng.uniform(*family.trip_hours)
        wish = leaves + round(hours * HOUR)
        if wish > LAST_ARRIVAL or (leaves > 16 * HOUR and self.rng.random() < 0.3):
            wish = DAY + round(self.rng.triangular(5.6, 10.2, 8.0) * HOUR)
            returns = self._path("in", line, wish, DAY + FIRST_HOUR * HOUR, DAY + 11 * HOUR)
        else:
            returns = self._path("in", line, wish, leaves + SHORTEST_TRIP, LAST_ARRIVAL)
        return Trip(family, units, line, leaves, returns, hours)

    def _path(self, direction: str, line: int, wish: int, earliest: int, latest: int) -> int:
        """The whole minute nearest to the wish with no call of that line and direction a minute away."""
        wish = min(max(wish // MINUTE * MINUTE, earliest), latest)
        for shift in sorted(range(-20, 21), key=abs):
            time = wish + shift * MINUTE
            clear = all((direction, line, time % DAY + gap) not in self.paths for gap in (-MINUTE, 0, MINUTE))
            if clear and earliest <= time <= latest:
                self.paths.add((direction, line, time % DAY))
                return time
        return wish


def _moment(share: float) -> int:
    """The time of day by which this share of the departures has left."""
    so_far = list(accumulate(DEPARTURE_PROFILE, initial=0))
    hour = bisect(so_far, share * so_far[-1], hi=len(DEPARTURE_PROFILE)) - 1
    return round((FIRST_HOUR + hour + (share * so_far[-1] - so_far[hour]) / DEPARTURE_PROFILE[hour]) * HOUR)
