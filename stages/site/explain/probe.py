"""Looks for a journey by which one more unit serves an item, with the rest of the plan unchanged."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from shunter.clock import DAY
from shunter.site.checker.facts import Facts
from shunter.site.checker.journeys import Convoy, Journey
from shunter.site.checker.units import Unit
from shunter.site.instance import Arrival, Category, Departure, InitialTrain
from shunter.site.plan import EventKind
from stages.site.explain import ends
from stages.site.explain.reach import Period, reach
from stages.site.explain.reasons import Item, time_of, uncovered_items
from stages.site.explain.stays import Outlook, Stay, look_ahead
from stages.site.explain.traffic import IMPOSED, Traffic

LONGEST_SHUNT = 2 * 3600
"""Seconds between a call and the place where the unit waits, its time at the platform included."""
LONGEST_RUN = 1800
"""Seconds from leaving the platform to that place."""


@dataclass(eq=False)
class End:
    """One end of a journey that is not in the plan yet, and all that a unit can reach from it."""

    probe: "Probe"
    item: Item | Journey
    """A journey is that of a train which the plan leaves parked."""
    category: Category
    absent: frozenset[str] = frozenset()
    """The trains that are imagined out of the plan."""

    def without(self, trains: frozenset[str]) -> "End":
        return replace(self, absent=self.absent | trains)

    @property
    def traffic(self) -> Traffic:
        return self.probe.backwards if isinstance(self.item, Departure) else self.probe.forwards

    @cached_property
    def hosts(self) -> tuple[list[Journey], list[Journey]]:
        """The trains of the plan that share its joint call, on side A and on side B of it."""
        before, after = self.probe.companions(self.item)
        return [it for it in before if it.train not in self.absent], [
            it for it in after if it.train not in self.absent
        ]

    @cached_property
    def starts(self) -> list[Stay]:
        if isinstance(self.item, Journey):
            return ends.parked_stays(self.traffic, self.item)
        if isinstance(self.item, InitialTrain):
            return ends.initial_stays(self.traffic, self.item)
        before, after = self.hosts
        if not before and not after:
            return ends.platform_stays(self.traffic, self.item, self.category, self.absent)
        host = (before or after)[0]
        if (before and after) or self.probe.facts.units[
            host.train
        ].category.coupling_group != self.category.coupling_group:
            return []
        side = "B" if before else "A"
        return list(ends.coupled_stays(self.traffic, self.item, self.category, host, side, self.absent))

    @cached_property
    def periods(self) -> list[tuple[Period, list[Stay]]]:
        """The starts, by the period in which the unit may move on from them."""
        by_time = defaultdict(list)
        for stay in self.starts:
            by_time[stay.ready, min(stay.latest + LONGEST_RUN, stay.ready + LONGEST_SHUNT)].append(stay)
        horizon = self.traffic.instance.horizon
        return [
            (Period(self.traffic, begin, min(end, horizon), self.absent), stays)
            for (begin, end), stays in by_time.items()
        ]

    @cached_property
    def stays(self) -> dict[str, list[Stay]]:
        """By place, the starts and all that can follow them."""
        found = defaultdict(list)
        for period, starts in self.periods:
            for stay in (*starts, *reach(period, starts, self.category)):
                found[stay.place.id].append(stay)
        return dict(found)

    @cached_property
    def _outlooks(self) -> dict[Stay, Outlook]:
        return {}

    def outlook(self, stay: Stay) -> Outlook:
        if stay not in self._outlooks:
            self._outlooks[stay] = look_ahead(self.traffic, stay, self.category, self.absent)
        return self._outlooks[stay]


@dataclass(frozen=True)
class Spare:
    """A unit that takes no departure in the plan."""

    train: str
    unit: Unit
    since: int
    end: End


class Probe:
    def __init__(self, facts: Facts) -> None:
        self.facts, self.instance = facts, facts.instance
        self.forwards, self.backwards = Traffic(facts, backwards=False), Traffic(facts, backwards=True)
        instance = self.instance
        items = uncovered_items(facts)
        self.departures = [item for item in items if isinstance(item, Departure)]
        self.missing = {item: self._missing_unit(item) for item in items if not isinstance(item, Departure)}
        self.spares = sorted([*self.missing.values(), *self._parked_units()], key=lambda spare: -spare.since)
        """The latest to come first."""
        self.maintained = Counter(
            it.begin.time // DAY for it in facts.operations(EventKind.BEGIN_MAINTENANCE)
        )
        self._joint_arrivals = {name: names for names in instance.joint_arrivals.values() for name in names}
        self._joint_departures = {
            name: names for names in instance.joint_departures.values() for name in names
        }
        self._moves = sorted({(it.enter, it.convoy_in) for visits in facts.visits.values() for it in visits})
        self._finishes: dict[tuple[str, str], End] = {}

    def finish(self, departure: Departure, category: Category) -> End:
        key = departure.id, category.id
        if key not in self._finishes:
            self._finishes[key] = End(self, departure, category)
        return self._finishes[key]

    def companions(self, item: Item | Journey) -> tuple[list[Journey], list[Journey]]:
        """The journeys that serve the members of a joint call before this one, and those after it."""
        if isinstance(item, Arrival):
            members = self._joint_arrivals.get(item.id, (item.id,))
            journeys = [self.facts.journeys.get(self.instance.arrivals[name].train) for name in members]
        elif isinstance(item, Departure):
            members = self._joint_departures.get(item.id, (item.id,))
            journeys = [
                self.facts.covering[name][0] if name in self.facts.covering else None for name in members
            ]
        else:
            return [], []
        place = members.index(item.id)
        return [it for it in journeys[:place] if it], [it for it in journeys[place:] if it]

    def categories_for(self, departure: Departure) -> list[Category]:
        """The shortest first."""
        return sorted(
            (self.instance.categories[name] for name in departure.categories), key=lambda it: it.length
        )

    def convoys_near(self, time: int) -> list[Convoy]:
        """Those that move about this time, the nearest first, and then those that stand on the site."""
        first, last = (
            bisect_left(self._moves, (time + offset,)) for offset in (-LONGEST_SHUNT, LONGEST_SHUNT)
        )
        convoys = [convoy for _, convoy in sorted(self._moves[first:last], key=lambda it: abs(it[0] - time))]
        for place in self.instance.resources:
            stops = takewhile(lambda stop: stop.enter <= time, self.forwards.stops_from(place, time))
            convoys += [(stop.train,) for stop in stops if stop.train != IMPOSED]
        return list(dict.fromkeys(convoys))

    def spares_for(self, departure: Departure) -> list[Spare]:
        return [spare for spare in self.spares if self.may_take(spare, departure)]

    def may_take(self, spare: Spare, departure: Departure) -> bool:
        in_time = spare.since + self.instance.parameters.min_resource_time <= departure.time
        return in_time and spare.unit.category.id in departure.categories

    def open_days(self, begin: int, end: int) -> list[int]:
        """The days of this period on which the maintenance quota is not spent."""
        quota = self.instance.parameters.max_maintenance
        return [day for day in range(begin // DAY, end // DAY + 1) if self.maintained[day] < quota]

    def _missing_unit(self, item: Arrival | InitialTrain) -> Spare:
        unit = Unit(self.instance.categories[item.category], item.distance_left, item.time_left)
        if isinstance(item, Arrival) and item.linked_departure in self.facts.covering:
            trip, earlier = (
                self.instance.departures[item.linked_departure],
                self.facts.covering[item.linked_departure][0],
            )
            category, distance, time = self.facts.units[earlier.train].after(earlier)
            unit = Unit(category, distance - trip.distance_required, time - trip.time_required)
        train = item.train if isinstance(item, Arrival) else item.id
        return Spare(train, unit, time_of(item), End(self, item, unit.category))

    def _parked_units(self) -> Iterator[Spare]:
        for train, journey in self.facts.journeys.items():
            if journey.visits and not journey.departure_events:
                unit = self.facts.units[train].after(journey)
                since = journey.arrival.time if journey.arrival else 0
                yield Spare(train, unit, since, End(self, journey, unit.category, frozenset({train})))
