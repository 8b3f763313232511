"""Writes a circulation down as arrivals, departures, convoys and preferred reuses."""

from random import Random

from shunter.clock import DAY
from shunter.site.generator.circulation import Circulation, UnitTrip
from shunter.site.generator.fleet import HOUR, MINUTE
from shunter.site.generator.station import LineWithDepot
from shunter.site.generator.timetable import Trip
from shunter.site.instance import Arrival, Departure, Reuse

# The last arrivals and the first departures may spend the night at their platforms.
NIGHT_BEGINS = 22 * HOUR
NIGHT_ENDS = 7 * HOUR
NIGHT = DAY - NIGHT_BEGINS + NIGHT_ENDS


class GeneratedCalls:
    def __init__(self, rng: Random, circulation: Circulation, lines: list[LineWithDepot]) -> None:
        self._rng, self._lines = rng, lines
        self._departure_of: dict[UnitTrip, str] = {}
        self._arrival_of: dict[UnitTrip, str] = {}
        self.arrivals: dict[str, Arrival] = {}
        self.departures: dict[str, Departure] = {}
        self.joint_arrivals: dict[str, tuple[str, ...]] = {}
        self.joint_departures: dict[str, tuple[str, ...]] = {}

        workings = circulation.workings
        for trip in sorted(workings, key=lambda trip: trip.leaves):
            members = tuple(self._add_departure(working) for working in workings[trip])
            if len(members) > 1:
                self.joint_departures[f"JointDep{len(self.joint_departures) + 1}"] = members
        for trip in sorted(workings, key=lambda trip: trip.returns):
            members = tuple(self._add_arrival(working) for working in workings[trip])
            if len(members) > 1:
                self.joint_arrivals[f"JointArr{len(self.joint_arrivals) + 1}"] = members
        self.reuses = self._reuses(share=rng.uniform(0.15, 0.65))

    def _add_departure(self, working: UnitTrip) -> str:
        trip, family, line = working.trip, working.trip.family, self._lines[working.trip.line]
        name = self._departure_of[working] = f"Dep{len(self.departures) + 1}"
        unit = working.follows.category if working.follows else working.category
        allowed = (unit,) if self._rng.random() < 0.05 else family.categories
        self.departures[name] = Departure(
            id=name,
            time=trip.leaves,
            sequence=line.departure_sequence,
            ideal_dwell=family.departure_dwell,
            max_dwell=NIGHT if trip.leaves % DAY < NIGHT_ENDS else family.max_dwell,
            preferred_platforms=line.preferred_platforms,
            categories=tuple(category.id for category in allowed),
            distance_required=_distance(trip),
            time_required=_time_away(trip),
        )
        return name

    def _add_arrival(self, working: UnitTrip) -> str:
        trip, family, line = working.trip, working.trip.family, self._lines[working.trip.line]
        number = len(self.arrivals) + 1
        name = self._arrival_of[working] = f"Arr{number}"
        # Other depots maintain the units too, so one may come back at any point of its cycle.
        distance = self._rng.uniform(0.08, 0.85) * working.category.full_distance
        time = self._rng.uniform(0.04, 0.96) * working.category.full_time
        self.arrivals[name] = Arrival(
            id=name,
            train=f"Train{number}",
            time=trip.returns,
            sequence=line.arrival_sequence,
            ideal_dwell=family.arrival_dwell,
            max_dwell=NIGHT if trip.returns % DAY >= NIGHT_BEGINS else family.max_dwell,
            preferred_platforms=line.preferred_platforms,
            category=working.category.id,
            distance_left=_rounded(distance, 10),
            time_left=_rounded(time, 10 * MINUTE),
            linked_departure=self._departure_of[working] if working.linked else None,
        )
        return name

    def _reuses(self, share: float) -> tuple[Reuse, ...]:
        """Some of the circulation's own pairings."""
        return tuple(
            Reuse(arrival=self._arrival_of[working.follows], departure=departure)
            for working, departure in self._departure_of.items()
            if working.follows and self._rng.random() < share
        )


def _distance(trip: Trip) -> int:
    return _rounded(trip.hours * trip.family.speed, 10)


def _time_away(trip: Trip) -> int:
    """With an hour in hand. A return in the morning adds the night."""
    return _rounded((trip.returns - trip.leaves) % DAY + HOUR, 10 * MINUTE)


def _rounded(value: float, step: int) -> int:
    return round(value / step) * step
