"""Each departure that each unit could take, and the least that this would cost."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from shunter.clock import DAY
from shunter.site.instance import Arrival, Departure, InitialTrain, Instance, Kind

Ranges = tuple[float, float]
"""One number for distance and one for time."""


class BestCaseUnit(NamedTuple):
    """A train at its best: a linked arrival gets the most favourable of all that it could be."""

    may_be: list[bool]
    """By category."""
    left: Ranges
    waste: Ranges
    """The price of the range that maintenance throws away."""
    full: Ranges
    """Negative if it cannot have that maintenance."""
    work: Ranges
    is_pinned: bool = False
    due: int = 0
    earliest: int = 0
    latest: int = 0
    ideal_dwell: int = 0
    max_dwell: int = 0
    least_dwell: int = 0
    may_stay: bool = True
    """It starts at a platform."""
    move_cost: float = 0
    """Of leaving the place where it starts, if it comes alone and leaves alone."""


class Pairings(NamedTuple):
    """For one departure. Each field is an array, with an item for each unit that could take it."""

    units: Any
    costs: Any
    """Of dwell, moved calls, shunting and maintenance, less the price of a reuse that is met."""
    needs: Any
    """Whether it must have each type of maintenance."""
    waste: Any
    """What each type would cost."""
    first_days: Any
    last_days: Any
    """On which the operations could start, counted from 0."""

    def coupled_to(self, other: "Pairings") -> "Pairings":
        """Units that stay coupled have the same maintenance."""
        extra = other.needs & ~self.needs
        return self._replace(
            costs=self.costs + (self.waste * extra).sum(axis=1),
            needs=self.needs | extra,
            first_days=np.minimum(self.first_days, other.first_days),
            last_days=np.maximum(self.last_days, other.last_days),
        )


class Supply:
    """The units that are not lost, in order of time."""

    def __init__(self, instance: Instance, lost: Collection[str]) -> None:
        self._instance, self._lost = instance, lost
        arrivals = sorted(
            (it for it in instance.arrivals.values() if it.id not in lost), key=lambda it: it.time
        )
        self.trains: list[Arrival | InitialTrain] = [*instance.initial_trains.values(), *arrivals]
        self.number = {it.id: at for at, it in enumerate(arrivals, len(instance.initial_trains))}
        """By arrival."""
        self._pinned = {
            it.pinned_departure: it.id
            for it in instance.arrivals.values()
            if it.pinned_departure and not it.loosely_pinned
        }
        joints = (*instance.joint_arrivals.values(), *instance.joint_departures.values())
        self._coupled = {member for members in joints if len(members) > 1 for member in members}
        self._reuses = defaultdict(list)
        for reuse in instance.reuses:
            self._reuses[reuse.departure].append(self.number.get(reuse.arrival, -1))
        resources = instance.resources.values()
        self._facilities = {(it.maintenance, name) for it in resources for name in it.categories}
        self._cheapest_move = min(
            [instance.parameters.shunt_cost, *(it.empty_run_cost for it in instance.depots)]
        )
        lowest = min((it.priority for it in (*arrivals, *instance.departures.values())), default=1)
        self._retime_price = instance.parameters.retime_price * lowest
        rows: list[Arrival | InitialTrain] = [*instance.initial_trains.values(), *instance.arrivals.values()]
        self._most_range = {
            name: (it.full_distance, it.full_time) for name, it in instance.categories.items()
        }
        for it in rows:
            distance, time = self._most_range[it.category]
            self._most_range[it.category] = max(distance, it.distance_left), max(time, it.time_left)
        self._columns: list[Any] = [
            np.array(column) for column in zip(*map(self._at_best, self.trains), strict=True)
        ]

    def pairings(self, departure: Departure) -> Pairings:
        parameters, numbers = self._instance.parameters, self._candidates(departure)
        units: Any = BestCaseUnit(*(column[numbers] for column in self._columns))
        required = np.array([departure.distance_required, departure.time_required])
        needs = units.left < required
        is_worn, work = needs.any(axis=1), (units.work * needs).sum(axis=1)
        latest = self._instance.window(departure)[-1]
        in_time = latest - units.earliest >= parameters.min_resource_time + is_worn * (
            units.least_dwell + work
        )

        moving = self._cost_of_moving(units, departure, work)
        costs = np.minimum(moving, np.where(is_worn, math.inf, self._cost_of_staying(units, departure)))
        costs += (units.waste * needs).sum(axis=1)
        for number in self._reuses[departure.id]:
            costs[numbers == number] -= parameters.reuse_cost
        can = in_time & (~needs | (units.full >= required)).all(axis=1) & (costs < math.inf)
        last_start = np.maximum(latest - np.where(needs, units.work, latest).min(axis=1), units.earliest)
        columns = numbers, costs, needs, units.waste, units.earliest // DAY, last_start // DAY
        return Pairings(*(column[can] for column in columns))

    def _candidates(self, departure: Departure) -> Any:
        units: Any = BestCaseUnit(*self._columns)
        is_free = ~units.is_pinned
        if departure.id in self._pinned:
            is_free = np.arange(len(self.trains)) == self.number.get(self._pinned[departure.id], -1)
        accepted = [name in departure.categories for name in self._instance.categories]
        return np.flatnonzero(is_free & units.may_be[:, accepted].any(axis=1))

    def _cost_of_moving(self, units: Any, departure: Departure, work: Any) -> Any:
        """With more than one stop, the visits to platforms can only share what time the work leaves."""
        short = np.maximum(units.ideal_dwell + departure.ideal_dwell + work - (departure.time - units.due), 0)
        move = units.move_cost
        if departure.id in self._coupled:
            move = np.where(move < math.inf, 0, move)
        return self._dwell_cost(short, self._leeway(units, departure)[1]) + move

    def _cost_of_staying(self, units: Any, departure: Departure) -> Any:
        wait, (closer, apart) = departure.time - units.due, self._leeway(units, departure)
        excess = wait - units.ideal_dwell - departure.ideal_dwell
        may_stay = units.may_stay & (wait - closer <= np.maximum(units.max_dwell, departure.max_dwell))
        return np.where(
            may_stay, self._dwell_cost(abs(excess), np.where(excess > 0, closer, apart)), math.inf
        )

    def _leeway(self, units: Any, departure: Departure) -> tuple[Any, Any]:
        """By how much the two calls can be moved closer together, and further apart."""
        window = self._instance.window(departure)
        closer = max(departure.time - window[0], 0) + np.maximum(units.latest - units.due, 0)
        return closer, max(window[-1] - departure.time, 0) + np.maximum(units.due - units.earliest, 0)

    def _dwell_cost(self, seconds: Any, leeway: Any) -> Any:
        """A second away from the ideal is paid for as dwell, or saved by moving a call if that is cheaper."""
        dwell, retime = self._instance.parameters.dwell_cost, self._retime_price
        return seconds * dwell - np.minimum(seconds, leeway) * max(dwell - retime, 0)

    def _at_best(self, train: Arrival | InitialTrain) -> BestCaseUnit:
        instance, parameters = self._instance, self._instance.parameters
        # It may share a move with others, but is then joined to them and parted again.
        sharing = parameters.junction_cost + parameters.disjunction_cost
        if isinstance(train, InitialTrain):
            home = instance.resources[train.resource]
            move = min(home.empty_run_cost if home.is_depot else self._cheapest_move, sharing)
            return self._with_ranges(train, None)._replace(
                may_stay=home.kind is Kind.PLATFORM, move_cost=move
            )
        move = 0 if train.id in self._coupled else min(self._cheapest_move, sharing)
        link, window = train.linked_departure, instance.window(train)
        return self._with_ranges(
            train, instance.departures[link] if link and link not in self._lost else None
        )._replace(
            is_pinned=bool(train.pinned_departure) and not train.loosely_pinned,
            due=train.time,
            earliest=window[0],
            latest=window[-1],
            ideal_dwell=train.ideal_dwell,
            max_dwell=train.max_dwell,
            least_dwell=parameters.min_resource_time,
            move_cost=math.inf if train.through else move,
        )

    def _with_ranges(self, train: Arrival | InitialTrain, trip: Departure | None) -> BestCaseUnit:
        """It is as its row says, or else any unit that is back from the trip."""
        instance, parameters = self._instance, self._instance.parameters
        names, distance, time = {train.category}, train.distance_left, train.time_left
        waste = distance * parameters.distance_left_cost, time * parameters.time_left_cost
        for name in trip.categories if trip else ():
            assert trip
            names.add(name)
            distance = max(distance, self._most_range[name][0] - trip.distance_required)
            time, waste = max(time, self._most_range[name][1] - trip.time_required), (0, 0)
        by_distance, by_time = (
            [instance.categories[name] for name in names if (kind, name) in self._facilities] for kind in "DT"
        )
        full = (
            max((it.full_distance for it in by_distance), default=-1),
            max((it.full_time for it in by_time), default=-1),
        )
        work = (
            min((it.distance_maintenance_time for it in by_distance), default=0),
            min((it.time_maintenance_time for it in by_time), default=0),
        )
        return BestCaseUnit(
            [name in names for name in instance.categories], (distance, time), waste, full, work
        )
