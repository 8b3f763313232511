"""Which trains could cover which departures, and what that would be worth."""

from collections.abc import Sequence
from typing import NamedTuple

from shunter.site.instance import Departure, MaintenanceType
from stages.site.assign.fleet import Days, Fleet, Unit

LONG_WAIT = 10 * 3600
MARGIN = 5 * 60
"""Allowed on top of the fastest trip to a parking place and back, for other traffic."""
LONGEST_IDLE = 3600
"""How far beyond its ideal dwell a train may block a platform, however cheap dwelling is."""

# What a match does to the other trains, in shares of the price of an uncovered call.
SHUNT_PENALTY = 0.25
MAINTENANCE_PENALTY = 0.15
LONG_WAIT_PENALTY = 0.1
PARKED_HOUR_PENALTY = 0.005


class Pair(NamedTuple):
    unit: Unit
    departure: Departure
    needs: tuple[MaintenanceType, ...]


class Match(NamedTuple):
    """One unit for one departure, or a whole joint arrival for a whole joint departure."""

    pairs: tuple[Pair, ...]
    worth: float
    """The price of leaving these calls uncovered, less an estimate of what covering them costs."""
    immediate: bool
    """The train never leaves its platform."""
    long: bool
    splits: bool
    operations: tuple[Days, ...]

    @property
    def group(self) -> str:
        return self.pairs[0].unit.category.coupling_group

    @property
    def length(self) -> int:
        return sum(pair.unit.category.length for pair in self.pairs)


class Matcher:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet = fleet
        self.instance = instance = fleet.instance
        self.parameters = instance.parameters
        self.reuses = {(reuse.arrival, reuse.departure) for reuse in instance.reuses}
        self._joint = {
            member for members in instance.joint_departures.values() if len(members) > 1 for member in members
        }
        alone = [(name,) for name in instance.departures if name not in self._joint]
        joint = [members for members in instance.joint_departures.values() if len(members) > 1]
        self.services = sorted(
            (tuple(instance.departures[name] for name in members) for members in alone + joint),
            key=lambda service: service[0].time,
        )
        """Each lone or joint departure, in order of time."""

    def longest_platform(self, departure: Departure) -> int:
        return max(
            (
                length
                for category in departure.categories
                for length in self.fleet.reach[category].platforms(departure).values()
            ),
            default=0,
        )

    def match(self, units: Sequence[Unit], departures: Sequence[Departure]) -> Match | None:
        """Price sending coupled units to departures, position for position; None if that cannot pay."""
        unit, departure, parameters = units[0], departures[0], self.parameters
        needs = unit.needs(departure)
        for member, its_departure in zip(units, departures, strict=True):
            if not self._can_serve(member, its_departure, needs):
                return None
        if len(units) > 1 and not self._can_stay_coupled(units, departure, needs):
            return None
        splits = len(units) < len(self.fleet.convoy_of.get(unit.train, ()))
        joins = len(units) == 1 and departure.id in self._joint

        is_through = any(member.arrival and member.arrival.through for member in units)
        if is_through and needs:
            return None
        turning = None if needs or splits or joins else self._turning_cost(unit, departure, len(units) > 1)
        parking = None if is_through else self._parking_cost(unit, departure, needs, splits, joins)
        if parking is not None:
            # A convoy makes one move, however many units it has.
            moves = (1 + bool(unit.arrival)) * self.fleet.reach[unit.category.id].move_price
            parking += (SHUNT_PENALTY * parameters.uncovered_cost + moves) / len(units)
        elif turning is None and unit.pin and not needs:
            # A pinned train has no other use, so it is for the schedule to find out whether it can run.
            turning = 0.0 if self.fleet.has_time(unit, departure, 0) else None
        immediate = turning is not None and (parking is None or turning <= parking)
        each = turning if immediate else parking
        if each is None:
            return None

        long = unit.arrival is not None and departure.time - unit.time > LONG_WAIT
        each += splits * parameters.disjunction_cost + joins * parameters.junction_cost
        each += parameters.uncovered_cost * (LONG_WAIT_PENALTY * long + MAINTENANCE_PENALTY * len(needs))
        pairs = tuple(Pair(*ends, needs) for ends in zip(units, departures, strict=True))
        worth = sum(self._gain(pair) - each for pair in pairs)
        if worth <= 0:
            return None
        operations = tuple(
            days for pair in (pairs if needs else ()) for days in self.fleet.start_days(*pair).values()
        )
        return Match(pairs, worth, immediate, long, splits, operations)

    def is_reuse(self, pair: Pair) -> bool:
        return pair.unit.arrival is not None and (pair.unit.arrival.id, pair.departure.id) in self.reuses

    def _can_serve(self, unit: Unit, departure: Departure, needs: tuple[MaintenanceType, ...]) -> bool:
        category = unit.category
        reach = self.fleet.reach[category.id]
        return (
            category.id in departure.categories
            and self.fleet.keeps_pins(unit, departure)
            and bool(reach.platforms(departure))
            and (unit.arrival is None or bool(reach.platforms(unit.arrival)))
            and unit.needs(departure) == needs
            and (not needs or self._can_be_serviced(unit, departure, needs))
        )

    def _can_be_serviced(self, unit: Unit, departure: Departure, needs: tuple[MaintenanceType, ...]) -> bool:
        facilities = self.fleet.reach[unit.category.id].to_facility
        return all(kind in facilities for kind in needs) and not unit.serviced(needs).needs(departure)

    def _can_stay_coupled(
        self, units: Sequence[Unit], departure: Departure, needs: tuple[MaintenanceType, ...]
    ) -> bool:
        """Coupled units have identical events, so their maintenance must take equally long."""
        kinds = {(unit.category.coupling_group, *map(unit.duration, needs)) for unit in units}
        length = sum(unit.category.length for unit in units)
        return len(kinds) == 1 and length <= self.longest_platform(departure)

    def _turning_cost(self, unit: Unit, departure: Departure, is_coupled: bool) -> float | None:
        """Of waiting at the platform."""
        arrival, parameters = unit.arrival, self.parameters
        if arrival is None:
            return None
        ideal = arrival.ideal_dwell + departure.ideal_dwell
        shortest = max(1, parameters.min_resource_time, parameters.reversal_time)
        if is_coupled and parameters.strict:
            shortest = max(shortest, parameters.min_assembly_time)
        longest = min(max(arrival.max_dwell, departure.max_dwell), ideal + LONGEST_IDLE)
        wait = departure.time - arrival.time
        platforms = self.fleet.reach[unit.category.id].platforms
        moved = max(shortest - wait, wait - longest, 0)
        if moved > self.fleet.leeway(unit) or shortest > longest:
            return None
        if platforms(arrival).keys().isdisjoint(platforms(departure)):
            return None
        wait = min(max(wait, shortest), longest)
        cost = abs(wait - ideal) * parameters.dwell_cost + moved * parameters.retime_price
        # On one platform, one of the two calls misses its preference.
        is_torn = set(arrival.preferred_platforms).isdisjoint(departure.preferred_platforms)
        return cost + is_torn * parameters.platform_cost

    def _parking_cost(
        self, unit: Unit, departure: Departure, needs: tuple[MaintenanceType, ...], splits: bool, joins: bool
    ) -> float | None:
        """Of waiting elsewhere: platform visits that are cut short, and the parking place."""
        reach, parameters, arrival = self.fleet.reach[unit.category.id], self.parameters, unit.arrival
        if reach.to_parking is None:
            # With nowhere to wait, only a train that starts at a platform can be of use.
            return None if arrival or needs or departure.time < parameters.min_resource_time else 0.0
        shunt = max(reach.to_facility[kind] for kind in needs) if needs else reach.to_parking
        stop = max(parameters.min_resource_time, parameters.reversal_time)
        away = (max(1, len(needs)) + bool(arrival)) * shunt + stop + MARGIN + sum(map(unit.duration, needs))
        away += splits * parameters.disjunction_time + joins * parameters.junction_time
        last_stop = max(stop, parameters.min_assembly_time - shunt) if joins else stop
        at_platforms = departure.time - unit.time - away
        moved = max(last_stop + (stop if arrival else 0) - at_platforms, 0)
        if moved > self.fleet.leeway(unit):
            return None
        spare = at_platforms + moved - departure.ideal_dwell - (arrival.ideal_dwell if arrival else 0)
        if spare < 0 or moved:
            return max(-spare, 0) * parameters.dwell_cost + moved * parameters.retime_price
        return PARKED_HOUR_PENALTY * parameters.uncovered_cost * min(spare / 3600, 48) if arrival else 0.0

    def _gain(self, pair: Pair) -> float:
        """Two calls covered, a reuse perhaps met, and the range that maintenance throws away."""
        parameters = self.parameters
        gain = self.instance.price_of_losing((pair.unit.arrival or pair.departure, pair.departure))
        if self.is_reuse(pair):
            gain += parameters.reuse_cost
        if "D" in pair.needs:
            gain -= pair.unit.distance_left * parameters.distance_left_cost
        if "T" in pair.needs:
            gain -= pair.unit.time_left * parameters.time_left_cost
        return gain
