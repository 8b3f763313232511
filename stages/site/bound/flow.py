"""Units flow through time, from pool to pool, and each pool has only so much room.

Units are counted at the instant of each call, and between two instants any number of moves may be made.
The flow knows nothing of the throats' conflicts, of the order on a track, of maintenance or of tasks.

A plan may couple units just to share a move, so the flow may too. It has lone units and convoys of the
largest size, and any other convoy is a mixture of the two with as many units, that makes one convoy in all.

A call that may be moved is taken to arrive as early, or leave as late, as it can. For as long as it
might not be there it takes no room, and pays for no dwell.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from shunter.site.access import Access
from shunter.site.instance import Arrival, Call, Departure, InitialTrain, Instance, Kind
from shunter.site.timing import Timing
from stages.budget import Budget
from stages.site.bound.pools import MoveReach, TrackPool, UnitClass, fleets_of, pools_of
from stages.site.bound.runs import convoys_of
from stages.solvers.highs import solve
from stages.solvers.linear import LinearProgram, Sum, at, times

MOST_CELLS, CELLS_PER_SECOND, CELLS_PER_ITERATION = 60_000, 2400, 0.3
"""Pools times fleets times instants. A larger program would not be solved in time."""
SLOWER_WITH_DWELL = 8
EARLIER, LATER = slice(-1), slice(1, None)

Convoy = tuple[Arrival | Departure, ...]


class PoolRows(NamedTuple):
    """One fleet's units in one pool. Each field but the sums has a row for each instant."""

    balances: dict[int, Any]
    """By the size of the convoy."""
    dwelling: Any
    """The balance of the units whose visit serves a call, if dwell has a price."""
    staying: Any
    """There are at least as many units as have just arrived."""
    turning: Any
    """Those that are turning round are there, or have made a move."""
    room: Any
    leaving: Sum
    """The units that set out between each instant and the next."""


def least_cost(instance: Instance, lost: Collection[str], budget: Budget) -> float:
    """0 if time runs out, or if a visit may take no time and so needs no room."""
    if not instance.parameters.min_resource_time or budget.spent():
        return 0.0
    flow = _Flow(instance, lost)
    affordable = budget.affords(CELLS_PER_SECOND, CELLS_PER_ITERATION)
    if (
        not 0
        < (cells := len(flow.pools) * len(flow.fleets) * len(flow.instants))
        <= min(affordable, MOST_CELLS)
    ):
        return 0.0
    if instance.parameters.dwell_cost and SLOWER_WITH_DWELL * cells > affordable:
        return least_cost(_repriced(instance, dwell_cost=0), lost, budget)
    everything: tuple[Call | InitialTrain, ...] = (
        *instance.initial_trains.values(),
        *instance.arrivals.values(),
        *instance.departures.values(),
    )
    answer = solve(flow.program().matrix(), budget, most_rows_here=2000)
    return max(instance.price_of_losing(everything) + answer.bound, 0.0) if answer.is_optimal else 0.0


def fewest_moves(instance: Instance, budget: Budget) -> int:
    """Of a plan that loses nothing. That is its cost if each move costs 1, and all else is free."""
    free = dict.fromkeys(("dwell_cost", "platform_cost", "junction_cost", "disjunction_cost"), 0)
    dear = len(instance.arrivals) + len(instance.departures)
    counting = _repriced(instance, shunt_cost=1, uncovered_cost=dear, **free)
    depots = {it.id: it.model_copy(update={"empty_run_cost": 1}) for it in instance.depots}
    counting = counting.model_copy(update={"resources": instance.resources | depots})
    return math.ceil(least_cost(counting, (), budget) - 1e-3)


def _repriced(instance: Instance, **prices: float) -> Instance:
    return instance.model_copy(update={"parameters": instance.parameters.model_copy(update=prices)})


class _Flow:
    def __init__(self, instance: Instance, lost: Collection[str]) -> None:
        self._instance, self._access, self._timing = instance, Access(instance), Timing(instance)
        self._convoys, self._lp = list(convoys_of(instance, lost)), LinearProgram()
        self.fleets = fleets_of(instance, self._access)
        self.pools = pools_of(instance, self._access, self.fleets)
        self.instants = np.unique([0, *map(self._counted_at, self._convoys), instance.horizon])
        self._turn_round = max(map(instance.turn_round, instance.arrivals.values()), default=0)
        self._sides = defaultdict(set)
        for gate in (gate for it in instance.connections for gate in (it.gate, it.neighbour) if gate):
            self._sides[gate.resource].add(gate.side)

    def program(self) -> LinearProgram:
        """Its cost is that of a plan, less the price of losing everything."""
        rooms = [
            self._lp.rows(len(self.instants), [], most=it.room(self._instance, self.instants, max(it.rooms)))
            for it in self.pools
        ]
        for number, fleet in enumerate(self.fleets):
            holding = [
                (it, it.rooms[number], rows)
                for it, rows in zip(self.pools, rooms, strict=True)
                if it.rooms[number]
            ]
            largest = max((room for pool, room, _ in holding if not pool.sample.is_depot), default=1)
            moves: dict[tuple[MoveReach, int], tuple[Sum, Sum]] = defaultdict(lambda: ([], []))
            stocks = [(it[0], it[1], self._stock(*it, largest, moves)) for it in holding]
            for (way, _), (starting, ending) in moves.items():
                self._under_way(way, starting, ending)
            self._add_initial_units(fleet, stocks)
            self._add_calls(fleet, stocks, largest)
        return self._lp

    def _counted_at(self, calls: Convoy) -> int:
        windows = [self._instance.window(it) for it in calls]
        return (
            min(it[0] for it in windows) if isinstance(calls[0], Arrival) else max(it[-1] for it in windows)
        )

    def _between(self, begin: int, end: int) -> slice:
        return slice(*np.searchsorted(self.instants, (begin, end)))

    def _since(self, seconds: float, terms: Sum, rows: Any, factor: float) -> None:
        """Put in each instant's row what has moved in the seconds before it."""
        first = np.maximum(np.searchsorted(self.instants, self.instants - seconds) - 1, 0)
        for back in range(1, (np.arange(len(first)) - first).max() + 1):
            reaching = np.flatnonzero(np.arange(len(first)) - back >= first)
            self._lp.put(rows[reaching], times(factor, at(reaching - back, terms)))

    def _stock(
        self,
        pool: TrackPool,
        room: int,
        shared_room: Any,
        largest: int,
        moves: dict[tuple[MoveReach, int], tuple[Sum, Sum]],
    ) -> PoolRows:
        lp, count, parameters = self._lp, len(self.instants), self._instance.parameters
        present: Sum = []
        leaving: Sum = []
        entering: Sum = []
        balances = {}
        for size in (1, largest) if min(room, largest) > 1 else (1,):
            here, out = lp.columns(count), lp.columns(count - 1)
            ins = [lp.columns(count - 1, self._price(way, pool)) for way in pool.ways_in]
            balances[size] = lp.rows(count, [(here, 1)], 0, 0)
            lp.put(balances[size][LATER], [(here[EARLIER], -1), (out, 1), *((it, -1) for it in ins)])
            moves[pool.way_out, size][0].append((out, 1))
            for way, columns in zip(pool.ways_in, ins, strict=True):
                moves[way, size][1].append((columns, 1))
            present.append((here, size))
            leaving.append((out, size))
            entering += [(it, size) for it in ins]
        if len(balances) > 1:
            for sign, price in ((1, parameters.junction_cost), (-1, parameters.disjunction_cost)):
                formed = lp.columns(count - 1, 2 * price * (largest - 1))  # At least two units pay for each.
                lp.put(balances[1][LATER], [(formed, sign * largest)])
                lp.put(balances[largest][LATER], [(formed, -sign)])
            for terms in (leaving, entering) if room < largest else ():
                lp.rows(count - 1, [(columns, size - room) for columns, size in terms], most=0)
        lp.put(shared_room, present)
        own_room = shared_room
        if room < max(pool.rooms):
            own_room = lp.rows(count, present, most=pool.room(self._instance, self.instants, room))
        dwelling, is_platform = None, pool.sample.kind is Kind.PLATFORM
        if is_platform and parameters.dwell_cost:
            dwelling, present = self._dwell(present, leaving, entering)
        staying, turning = (lp.rows(count, present * it, 0) for it in (is_platform, self._turn_round > 0))
        if is_platform and self._turn_round:
            self._since(self._turn_round, leaving, turning, 1)
        return PoolRows(
            balances, dwelling, staying, turning, np.unique([shared_room, own_room], axis=0), leaving
        )

    def _dwell(self, present: Sum, leaving: Sum, entering: Sum) -> tuple[Any, Sum]:
        """A unit whose visit serves a call pays for each interval that it spends there whole."""
        lp, count = self._lp, len(self.instants)
        serving, come, gone = lp.columns(count), lp.columns(count - 1), lp.columns(count - 1)
        waiting = lp.columns(count - 1, self._instance.parameters.dwell_cost * np.diff(self.instants))
        lp.rows(count - 1, [(serving[EARLIER], 1), (waiting, -1), (gone, -1)], 0, 0)
        balance = lp.rows(count, [(serving, 1)], 0, 0)
        lp.put(balance[LATER], [(waiting, -1), (come, -1)])
        for part, whole in ((serving, present), (come, entering), (gone, leaving)):
            lp.rows(len(part), [(part, -1), *whole], 0)
        return balance, [(serving, 1)]

    def _price(self, way: MoveReach, destination: TrackPool) -> float:
        """Moves between depots are free, because convoys of any size can make them."""
        prices = [it for it in (way.depot_price, destination.way_out.depot_price) if it is not None]
        return (self._instance.parameters.shunt_cost, *prices, 0)[len(prices) + (len(prices) > 1)]

    def _under_way(self, way: MoveReach, starting: Sum, ending: Sum) -> None:
        """A convoy takes no room while it moves, but a move ends soon."""
        lp, count = self._lp, len(self.instants)
        moving = lp.columns(count, most=[0, *[np.inf] * (count - 2), 0])
        lp.rows(count - 1, [(moving[LATER], 1), (moving[EARLIER], -1), *times(-1, starting), *ending], 0, 0)
        if way.seconds < np.inf:
            self._since(way.seconds, starting, lp.rows(count, [(moving, 1)], most=0), -1)

    def _add_initial_units(self, fleet: UnitClass, stocks: list[tuple[TrackPool, int, PoolRows]]) -> None:
        stock_at = {track.id: stock for pool, _, stock in stocks for track in pool.tracks}
        for unit in self._instance.initial_trains.values():
            if unit.category in fleet.categories and (stock := stock_at.get(unit.resource)):
                placed = self._lp.columns(1, -self._instance.price_of_losing([unit]), 1)
                self._lp.put(stock.balances[1][0], [(placed, -1)])
                if stock.dwelling is not None:
                    self._lp.put(stock.dwelling[0], [(self._lp.columns(1, most=1), -1)])

    def _add_calls(
        self, fleet: UnitClass, stocks: list[tuple[TrackPool, int, PoolRows]], largest: int
    ) -> None:
        served: dict[tuple[str, int], Sum] = defaultdict(list)
        pins = []
        for calls in self._convoys:
            if fleet.categories.isdisjoint(self._access.categories(calls[0])):
                continue
            once = self._lp.rows(1, [], most=1)
            for number, (pool, room, stock) in enumerate(stocks):
                for size, cost in self._servings(calls, pool, room):
                    column = self._lp.columns(1, cost, 1)
                    self._lp.put(once, [(column, 1)])
                    self._serve(calls, size, column, pool, stock, largest)
                    for call in calls:
                        served[call.id, number].append((column, 1))
                        if size == len(calls) and isinstance(call, Arrival) and call.pinned_departure:
                            pins += [] if call.loosely_pinned else [(call, column, number, calls)]
        for arrival, column, number, calls in pins:
            # It leaves from the same pool, or else makes a move.
            row = self._lp.rows(1, [(column, -1), *served[arrival.pinned_departure or "", number]], 0)
            if not arrival.through:
                departure = self._instance.departures[arrival.pinned_departure or ""]
                stay = self._between(self._counted_at(calls), self._instance.window(departure).stop - 1)
                self._lp.put(row, at(stay, stocks[number][2].leaving))

    def _servings(self, calls: Convoy, pool: TrackPool, room: int) -> Iterator[tuple[int, float]]:
        """How many units of a convoy can be served in a pool, and the least that this costs."""
        instance, parameters, platform = self._instance, self._instance.parameters, pool.sample.id
        uncertain = max(instance.window(it)[-1] for it in calls) - min(instance.window(it)[0] for it in calls)
        costs = sorted(
            parameters.platform_cost * (platform not in call.preferred_platforms)
            - parameters.dwell_cost * (call.ideal_dwell + uncertain)
            - instance.price_of_losing([call])
            for call in calls
            if platform in self._access.usable(call)
        )
        for size in range(len(calls) if parameters.strict else 1, min(len(costs), room) + 1):
            yield size, sum(costs[:size])

    def _serve(
        self, calls: Convoy, size: int, column: Any, pool: TrackPool, stock: PoolRows, largest: int
    ) -> None:
        instance, lp, time = self._instance, self._lp, self._counted_at(calls)
        instant, sign = np.searchsorted(self.instants, time), -1 if isinstance(calls[0], Arrival) else 1
        large = (size - 1) / max(largest - 1, 1)
        for rows, share in zip(stock.balances.values(), (1 - large, large), strict=False):
            lp.put(rows[instant], [(column, sign * share)])
        if stock.dwelling is not None:
            lp.put(stock.dwelling[instant], [(column, sign * size)])
        windows = [instance.window(it) for it in calls]
        unsure = self._between(min(it[0] for it in windows), max(it[-1] for it in windows))
        lp.put(stock.room[:, unsure], [(column, -size)])
        if arrivals := [it for it in calls if isinstance(it, Arrival)]:
            for until in sorted(self._stays_until(it, time, pool) for it in arrivals)[:size]:
                lp.put(stock.staying[self._between(time, until)], [(column, -1)])
            for seconds in sorted(map(instance.turn_round, arrivals))[:size]:
                lp.put(stock.turning[self._between(time, time + seconds)], [(column, -1)])

    def _stays_until(self, arrival: Arrival, time: int, pool: TrackPool) -> int:
        if arrival.through:
            return self._instance.window(self._instance.departures[arrival.pinned_departure or ""])[0]
        reverses = all(len(self._sides[it.id]) == 1 for it in pool.tracks)
        return time + min(self._timing.least_stay(reverses, it) for it in self._access.categories(arrival))
