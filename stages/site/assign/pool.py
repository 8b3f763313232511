"""The units that wait for a departure, and the few of them worth pricing for each."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from shunter.clock import DAY
from shunter.site.instance import Departure
from stages.site.assign.fleet import Unit
from stages.site.assign.matches import Match, Matcher

LOOK_BACK = 60
"""Only a category's latest arrivals are looked at, so that the work per departure is bounded."""
CANDIDATES = 10
"""Usable arrivals to find in each category."""
LONGEST_WAIT = 3 * DAY
OLD_CANDIDATES = 3
"""Only a category's last few may have waited longer. Units that nobody wants pile up over the weeks."""


class Pool:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher, self.candidates = matcher, CANDIDATES
        self._units: dict[str, Unit] = {}
        self._initial: dict[str, dict[str, Unit]] = defaultdict(dict)
        self._arrived: dict[str, dict[str, Unit]] = defaultdict(dict)
        self._preferred: dict[str, list[str]] = defaultdict(list)
        for reuse in matcher.instance.reuses:
            self._preferred[reuse.departure].append(matcher.instance.arrivals[reuse.arrival].train)

    def add(self, unit: Unit) -> None:
        """Units must be added in order of arrival. A pinned one is kept for its departure alone."""
        if not unit.pin:
            self._units[unit.train] = self._shelf(unit)[unit.train] = unit

    def remove(self, unit: Unit) -> None:
        if not unit.pin:
            del self._units[unit.train], self._shelf(unit)[unit.train]

    def _shelf(self, unit: Unit) -> dict[str, Unit]:
        return (self._arrived if unit.arrival else self._initial)[unit.category.id]

    def singles(self, departure: Departure, units: int = 1) -> Iterator[Match]:
        """Matches of one unit; a preferred reuse may come twice."""
        if unit := self._pinned_to(departure):
            yield from filter(None, [self._matcher.match((unit,), (departure,))])
            return
        preferred = [self._units[train] for train in self._preferred[departure.id] if train in self._units]
        shelves: list[Iterator[Unit]] = [iter(preferred)]
        for category in departure.categories:
            shelves += [iter(self._initial[category].values()), self._latest(category, departure)]
        for shelf in shelves:
            matches = (self._matcher.match((unit,), (departure,)) for unit in shelf)
            yield from islice(filter(None, matches), max(self.candidates, units))

    def convoys(self, service: Sequence[Departure]) -> Iterator[Match]:
        """Matches of a whole joint arrival to this joint departure."""
        if len(service) == 1:
            return
        pinned = [self._pinned_to(departure) for departure in service]
        latest = (unit for kind in service[0].categories for unit in self._latest(kind, service[0]))
        for first in [pinned[0]] if pinned[0] else latest:
            trains = self._matcher.fleet.convoy_of.get(first.train, ())
            if len(trains) != len(service) or trains[0] != first.train:
                continue
            found = (pin or self._units.get(train) for pin, train in zip(pinned, trains, strict=True))
            units = [unit for unit, train in zip(found, trains, strict=True) if unit and unit.train == train]
            if len(units) == len(service) and (match := self._matcher.match(units, service)):
                yield match

    def _pinned_to(self, departure: Departure) -> Unit | None:
        fleet = self._matcher.fleet
        return fleet.units[fleet.pinned[departure.id]] if departure.id in fleet.pinned else None

    def _latest(self, category: str, departure: Departure) -> Iterator[Unit]:
        for rank, unit in enumerate(islice(reversed(self._arrived[category].values()), LOOK_BACK)):
            if rank >= OLD_CANDIDATES and unit.time < departure.time - LONGEST_WAIT:
                return
            yield unit
