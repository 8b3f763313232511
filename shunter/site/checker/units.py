"""Which physical unit each train is, once links are followed."""

from math import inf
from typing import NamedTuple

from shunter.site.checker.journeys import Journey
from shunter.site.instance import Category, Instance
from shunter.site.plan import EventKind


class Unit(NamedTuple):
    """A train as it comes on site."""

    category: Category
    distance_left: int
    time_left: int

    def maintained(self, maintenance_type: str) -> "Unit":
        if maintenance_type == "D":
            return self._replace(distance_left=self.category.full_distance)
        if maintenance_type == "T":
            return self._replace(time_left=self.category.full_time)
        return self

    def after(self, journey: Journey) -> "Unit":
        """The same unit once its maintenance is done."""
        unit = self
        for operation in journey.operations_of(EventKind.BEGIN_MAINTENANCE):
            unit = unit.maintained(operation.begin.complement)
        return unit


def identify_units(
    instance: Instance, journeys: dict[str, Journey], covering: dict[str, list[Journey]]
) -> dict[str, Unit]:
    """Follow links in order of arrival, so that a unit is known before it comes back."""
    units: dict[str, Unit] = {}
    for journey in sorted(journeys.values(), key=lambda it: -inf if it.arrived is None else it.arrived):
        link = journey.arrival.linked_departure if journey.arrival else None
        if link in covering and (earlier := covering[link][0]).train in units:
            trip = instance.departures[link]
            category, distance, time = units[earlier.train].after(earlier)
            unit = Unit(category, distance - trip.distance_required, time - trip.time_required)
        else:
            row = journey.arrival or instance.initial_trains[journey.train]
            unit = Unit(instance.categories[row.category], row.distance_left, row.time_left)
        units[journey.train] = unit
    return units
