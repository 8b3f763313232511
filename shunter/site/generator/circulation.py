"""Follows each unit through the trips. That gives the calls, the links, the reuses and the stock needed."""

from collections import defaultdict
from dataclasses import dataclass, field
from random import Random

from shunter.site.generator.fleet import Family
from shunter.site.generator.timetable import Trip
from shunter.site.instance import Category

SPARE_SHARE = 0.15


@dataclass(eq=False)
class UnitTrip:
    """One unit's part in a trip: a departure and, on its return, an arrival."""

    trip: Trip
    category: Category
    linked: bool = False
    follows: "UnitTrip | None" = None
    """The trip that brought this unit to the site; None if it was there at the start."""


@dataclass
class Circulation:
    workings: dict[Trip, list[UnitTrip]]
    initial_stock: list[tuple[Category, int]] = field(default_factory=list)
    """Each unit's category, and the line that it first serves."""
    peak_stock: int = 0
    """The most units on site at once."""


def circulate(rng: Random, trips: list[Trip], links: int) -> Circulation:
    circulation = Circulation(
        {
            trip: [UnitTrip(trip, rng.choice(trip.family.categories)) for _ in range(trip.units)]
            for trip in trips
        }
    )
    _follow_units(circulation)
    stock = circulation.initial_stock
    spares = rng.sample(stock, round(SPARE_SHARE * len(stock)))
    stock += spares
    circulation.peak_stock += len(spares)
    _link(rng, circulation, links)
    return circulation


def _follow_units(circulation: Circulation) -> None:
    """A departure takes the units that became ready last; where there is none, the fleet grows by one."""
    ready: dict[Family, list[UnitTrip]] = defaultdict(list)
    trips = circulation.workings
    steps = [(trip.returns + trip.family.arrival_dwell, False, trip) for trip in trips]
    steps += [(trip.leaves - trip.family.departure_dwell // 2, True, trip) for trip in trips]
    surplus = peak_surplus = 0
    for _, leaves, trip in sorted(steps, key=lambda step: step[:2]):
        surplus += -trip.units if leaves else trip.units
        peak_surplus = max(peak_surplus, surplus)
        for working in trips[trip]:
            if not leaves:
                ready[trip.family].append(working)
            elif ready[trip.family]:
                working.follows = ready[trip.family].pop()
                # A trip that wraps has returned already, as another unit of the family.
                if not trip.wraps:
                    working.category = working.follows.category
            else:
                circulation.initial_stock.append((working.category, trip.line))
    circulation.peak_stock = len(circulation.initial_stock) + peak_surplus


def _link(rng: Random, circulation: Circulation, links: int) -> None:
    """Link whole convoys, and short trips before long ones: those are the ones that stay in view."""
    trips = [trip for trip in circulation.workings if not trip.wraps]
    trips.sort(key=lambda trip: (trip.returns - trip.leaves) * rng.uniform(0.3, 1.7))
    for working in [working for trip in trips for working in circulation.workings[trip]][:links]:
        working.linked = True
