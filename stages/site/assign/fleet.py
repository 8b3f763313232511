"""The trains to be matched, as the links make them."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from shunter.clock import DAY
from shunter.site.instance import Arrival, Category, Departure, InitialTrain, Instance, MaintenanceType
from stages.site.assign.reach import Reach
from stages.site.assignment import Assignment, Pairing
from stages.site.kernel.tables.network import Network

Days = tuple[int, int]
"""The first and the last day of an interval, counted from 1."""


class Unit(NamedTuple):
    train: str
    category: Category
    distance_left: int
    time_left: int
    arrival: Arrival | None
    """None for an initial train."""

    @property
    def time(self) -> int:
        """When it comes on site."""
        return self.arrival.time if self.arrival else 0

    @property
    def pin(self) -> str | None:
        """The one departure that it may take."""
        return self.arrival.pinned_departure if self.arrival else None

    def needs(self, departure: Departure) -> tuple[MaintenanceType, ...]:
        """The operations without which it is out of range."""
        if self.distance_left < departure.distance_required:
            return ("D", "T") if self.time_left < departure.time_required else ("D",)
        return ("T",) if self.time_left < departure.time_required else ()

    def serviced(self, operations: Collection[MaintenanceType]) -> "Unit":
        return self._replace(
            distance_left=self.category.full_distance if "D" in operations else self.distance_left,
            time_left=self.category.full_time if "T" in operations else self.time_left,
        )

    def duration(self, operation: MaintenanceType) -> int:
        category = self.category
        return category.distance_maintenance_time if operation == "D" else category.time_maintenance_time


class Fleet:
    """Every train's category and range, given the departures covered so far."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        network = Network(instance)
        corridors = list(network.shunting_corridors())
        self.reach = {id: Reach(instance, it, network, corridors) for id, it in instance.categories.items()}
        self.units = {train.id: self._unit(train.id, train) for train in instance.initial_trains.values()}
        self.returns: dict[str, list[Arrival]] = {}
        """By departure, the arrivals that are linked to it."""
        for arrival in instance.arrivals.values():
            self.units[arrival.train] = self._unit(arrival.train, arrival)
            if arrival.linked_departure:
                self.returns.setdefault(arrival.linked_departure, []).append(arrival)

        self.pinned = {
            it.pinned_departure: it.train for it in instance.arrivals.values() if it.pinned_departure
        }
        """By departure, the one train that may take it."""
        self.convoy_of = {
            instance.arrivals[member].train: tuple(instance.arrivals[other].train for other in members)
            for members in instance.joint_arrivals.values()
            for member in members
        }
        """By train of a joint arrival, all the trains of that arrival from side A."""

    def _unit(self, train: str, row: Arrival | InitialTrain) -> Unit:
        category = self.instance.categories[row.category]
        arrival = row if isinstance(row, Arrival) else None
        return Unit(train, category, row.distance_left, row.time_left, arrival)

    def keeps_pins(self, unit: Unit, departure: Departure) -> bool:
        """And the standing rules on what it forms, and how soon."""
        if arrival := unit.arrival:
            needed, longest = (
                self.instance.turn_round(arrival),
                departure.time - unit.time + self.leeway(unit),
            )
            if (needed and longest < needed) or not self.instance.may_form(arrival, departure):
                return False
        return unit.pin == departure.id if unit.pin else departure.id not in self.pinned

    def leeway(self, unit: Unit) -> int:
        """The seconds that a unit can gain on site, if its calls are moved apart."""
        parameters = self.instance.parameters
        return parameters.max_late + (parameters.max_early if unit.arrival else 0)

    def has_time(self, unit: Unit, departure: Departure, work: int) -> bool:
        """Whether it can be on site for long enough, if nothing but so much work takes time."""
        least_stay = min(1, self.instance.parameters.min_resource_time)
        return unit.time + work + least_stay <= departure.time + self.leeway(unit)

    def send(self, unit: Unit, departure: Departure, operations: Collection[MaintenanceType]) -> None:
        """Cover a departure, so that an arrival linked to it is this unit. Call it in order of time."""
        for arrival in self.returns.get(departure.id, ()):
            leaving = unit.serviced(operations)
            self.units[arrival.train] = Unit(
                arrival.train,
                unit.category,
                leaving.distance_left - departure.distance_required,
                leaving.time_left - departure.time_required,
                arrival,
            )

    def follow(self, assignment: Assignment) -> Iterator[tuple[Pairing, Unit, Departure]]:
        """Send each train of an assignment in turn, and tell what it is by then."""
        departures = self.instance.departures
        for pairing in sorted(assignment.pairings, key=lambda pairing: departures[pairing.departure].time):
            unit, departure = self.units[pairing.train], departures[pairing.departure]
            self.send(unit, departure, pairing.maintenance)
            yield pairing, unit, departure

    def start_days(
        self, unit: Unit, departure: Departure, operations: Iterable[MaintenanceType]
    ) -> Mapping[MaintenanceType, Days]:
        """The days on which each operation can start, if they are done in alphabetical order."""
        shunts = self.reach[unit.category.id].to_facility
        steps = [(kind, shunts.get(kind, 0), unit.duration(kind)) for kind in sorted(operations)]
        if not steps:
            return {}
        earliest = unit.time + (unit.arrival.ideal_dwell if unit.arrival else 0)
        work = sum(shunt + duration for _, shunt, duration in steps) + steps[-1][1]
        spare = max(0, departure.time - departure.ideal_dwell - work - earliest)
        days = {}
        for kind, shunt, duration in steps:
            earliest += shunt
            first, last = min(earliest, departure.time), min(earliest + spare, departure.time)
            days[kind] = (self._day(first), self._day(last))
            earliest += duration
        return days

    def _day(self, instant: int) -> int:
        return min(instant, self.instance.horizon) // DAY + 1
