"""An instance in the kernel's terms, from which any number of states can be made."""

from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any

import numpy as np

from shunter.errors import InputError
from shunter.site.instance import Instance
from shunter.site.shifts import absences
from shunter.site.timing import Move, closed_paths
from stages.compiled import Bits, Byte, Short, new, table
from stages.compiled.bits import MASK_WIDTH
from stages.compiled.random_stream import seeded
from stages.site.kernel.tables import records
from stages.site.kernel.tables.network import Chain, Network
from stages.site.kernel.tables.records import IMPOSED, MAX_HOPS, MAX_STEPS, NONE, UNLIMITED
from stages.site.kernel.tables.state import LOAD_SHIFT, MOVE_SHIFT, STAY_SHIFT, State
from stages.site.kernel.tables.timetable import Timetable
from stages.site.kernel.tables.track import SIDES, TrackTables
from stages.site.kernel.tables.tuning import Tuning

MOST_MOVE_SLOTS = 200_000_000
"""About 5 GB for each worker."""
SHORTLIST = 8
STACK = 256
"""The height of the stacks that drop what does not fit."""


def as_windows(closed: Move) -> set[tuple[int, int]]:
    """A closure as the middle and the reach of what it bars. It takes two if its seconds are even."""
    assert closed.closure
    first, last = max(closed.time, -UNLIMITED // 2), min(closed.closure.end, UNLIMITED // 2) - 1
    half = (last - first) // 2
    return {(first + half, half + 1), (last - half, half + 1)}


def members_at_work(instance: Instance) -> Any:
    """By team and second."""
    free = table(Byte, len(instance.teams), instance.horizon + 1)
    for row, (name, team) in zip(free, instance.teams.items(), strict=True):
        row[:] = team.size
        for begin, end, members in absences(instance, name):
            away = row[max(begin, 0) : max(end, 0)]
            away -= np.minimum(away, min(members, team.size))
    return free


def _ranks(ascending: Any) -> Any:
    """For each value, how many equal ones come before it."""
    return np.arange(len(ascending)) - np.searchsorted(ascending, ascending)


class Model:
    def __init__(
        self, instance: Instance, network: Network | None = None, extra: Iterable[Chain] = ()
    ) -> None:
        self.instance = instance
        self.track = TrackTables(instance, network or Network(instance), extra)
        self.timetable = Timetable(instance, self.track)
        self.units = len(self.timetable.trains)
        self._imposed = self._place_imposed_moves()
        self._reset()

    def renewed(self) -> "Model":
        """A model with the same tables, which shares nothing that a search changes."""
        model = copy(self)
        model._reset()
        return model

    def _reset(self) -> None:
        self.least_slots = 0
        """For moves in a bucket. Raise it before booking a plan unchecked."""
        instance, tuning = self.instance, new(Tuning)
        if instance.parameters.retime_cost is not None:
            tuning.move_price = 0.0  # The user has said what a move is worth.
        if instance.delay_price:
            tuning.last_temperature = tuning.last_temperature_for_delay
        prices = {
            "tuning": tuning,
            "ruled_out": table(bool, len(self.timetable.calls)),
            "frozen": table(int, self.units),
            "free_from": table(int, self.units, fill=-UNLIMITED),
            "next_coupled": np.arange(self.units, dtype=np.int32),
            "urgency": table(float, len(self.timetable.calls)),
            "work_price": table(float, instance.parameters.days),
        }
        self._shared = self.track.tables | self.timetable.tables | prices

    def new_state(self, seed: int, worker: int = 0) -> State:
        """A state that holds the empty plan."""
        parameters, calls = self.instance.parameters, len(self.timetable.calls)
        moves, stays = self._imposed_moves(), self._closures()
        search = new(
            records.SearchState,
            cost=self.instance.price_of_losing(self.timetable.calls)
            + parameters.reuse_cost * len(self.instance.reuses)
            + sum(
                self.instance.price_of_omitting(it)
                for call in self.instance.arrivals.values()
                for it in call.tasks
            ),
            free_stay=stays.pop("free_stay"),
            stretch_start=-UNLIMITED,
            stretch_end=UNLIMITED,
            frozen_until=-UNLIMITED,
            stamp=worker << 48,
        )
        return State(
            **self._shared,
            **moves,
            **stays,
            **self._scratch(slots=moves["moves"].shape[2], stays=len(stays["stays"])),
            itineraries=table(records.Itinerary, 3 * self.units + 2),
            steps=table(records.Step, 3 * self.units + 2, MAX_STEPS),
            partner=table(int, calls, fill=NONE),
            team_free=members_at_work(self.instance),
            work_done=table(int, parameters.days),
            work_quota=table(int, parameters.days, fill=min(parameters.max_maintenance, UNLIMITED)),
            route_departures=table(int, len(self.timetable.routes), self.track.platforms),
            search=search,
            rng=seeded(seed, worker),
        )

    def _place_imposed_moves(self) -> tuple[Any, Any]:
        """The group, bucket and slot of each entry, and its row."""
        imposed, last_bucket = list(self._imposed_rows()), self.instance.horizon >> MOVE_SHIFT
        rows = np.array([row for _, row in imposed], records.MoveRow.dtype)
        groups = np.array([self.track.group_index[name] for name, _ in imposed], int)
        times, reach = rows["time"].astype(int), rows["window"].max(axis=1)
        first, last = (np.clip(times + way * reach >> MOVE_SHIFT, 0, last_bucket) for way in (-1, 1))
        move = np.repeat(np.arange(len(rows)), last - first + 1)
        buckets = first[move] + _ranks(move)
        order = np.lexsort((buckets, groups[move]))
        move, buckets = move[order], buckets[order]
        return (groups[move], buckets, _ranks(groups[move] * (last_bucket + 1) + buckets)), rows[move]

    def _imposed_moves(self) -> dict[str, Any]:
        groups, buckets = self.track.network.groups, (self.instance.horizon >> MOVE_SHIFT) + 1
        (places, rows), count = self._imposed, table(int, len(groups), buckets)
        np.add.at(count, places[:2], 1)
        slots = int(count.max(initial=0)) + max(self._busiest_bucket(), self.least_slots)
        if count.size * slots > MOST_MOVE_SLOTS:
            raise InputError(
                f"{self.instance.name}: {len(groups):,} track groups over {self.instance.parameters.days} "
                f"days, with up to {slots:,} moves at a time, need more memory than the solver takes; "
                "split the horizon"
            )
        moves = table(records.MoveRow, len(groups), buckets, slots)
        np.asarray(moves)[places] = rows
        return {"moves": moves, "move_count": count}

    def _imposed_rows(self) -> Iterator[tuple[str, tuple[Any, ...]]]:
        for move in self.instance.imposed_moves:
            gates, side = (move.gate_a, move.gate_b), SIDES[move.entry_side]
            windows = [self.track.headway(move.resource)] * 2
            windows[1 - side] += self.track.network.groups[move.resource].crossing_time
            yield move.resource, (move.time, IMPOSED, 0, side, gates, gates, gates, windows)
        for group, closed in closed_paths(self.instance):
            gates = closed.gate_a, closed.gate_b
            for time, window in as_windows(closed):
                yield group, (time, IMPOSED, 0, 0, gates, gates, gates, (window, window))

    def _busiest_bucket(self) -> int:
        """A generous guess at the moves in a bucket. A leg that finds one full is refused."""
        calls = self._shared["calls"]
        times = np.sort(calls.time[calls.corridors > 0])
        width = (1 << MOVE_SHIFT) + 2 * int(self._shared["rules"].longest_window)
        peak = (np.searchsorted(times, times + width) - np.arange(len(times))).max(initial=0)
        return min(12 + 3 * int(peak), 1000)

    def _closures(self) -> dict[str, Any]:
        horizon, places = self.instance.horizon, self._shared["places"]
        yard_load = table(Short, int(places.yard.max(initial=NONE)) + 1, (horizon >> LOAD_SHIFT) + 1)
        first_stay = table(int, len(places), (horizon >> STAY_SHIFT) + 1, fill=NONE)
        shut: list[tuple[int, ...]] = []
        yards = places.yard.tolist()
        for closure in self.instance.closures:
            place = self.track.place_index.get(closure.resource)
            begin, end = max(closure.begin, 0), min(closure.end, horizon)
            if place is None or begin >= end:
                continue
            if yards[place] != NONE:
                load = yard_load[yards[place], begin >> LOAD_SHIFT : (end - 1 >> LOAD_SHIFT) + 1]
                load[:] = np.minimum(load.astype(int) + closure.places, records.MAX_LOAD)
                continue
            for bucket in range(begin >> STAY_SHIFT, (end >> STAY_SHIFT) + 1):
                shut.append((IMPOSED, 0, begin, end, 0, first_stay[place, bucket]))
                first_stay[place, bucket] = len(shut) - 1
        stays = table(records.Stay, len(shut) + self._most_stay_entries(first_stay.shape[1]))
        stays.next = np.arange(1, len(stays) + 1)
        stays[: len(shut)] = shut or stays[:0]
        return {"stays": stays, "first_stay": first_stay, "yard_load": yard_load, "free_stay": len(shut)}

    def _most_stay_entries(self, buckets: int) -> int:
        """A stay has an entry at each end; a bucket that it spans holds no more units than fit the track."""
        shortest = max(1, min((category.length for category in self.instance.categories.values()), default=1))
        standing = sum(place.length // shortest for place in self.track.places if place.length is not None)
        if any(category.length == 0 for category in self.instance.categories.values()):
            standing = self.units
        return 2 * MAX_STEPS * self.units + min(standing, self.units) * buckets + 1

    def _scratch(self, slots: int, stays: int) -> dict[str, Any]:
        return {
            "request": new(records.Request, work_day=NONE),
            "stops": table(records.Stop, MAX_STEPS),
            "blockers": table(records.Blocker, MAX_HOPS, slots),
            "blocker_count": table(int, MAX_HOPS),
            "reach": table(Bits, MAX_HOPS + 1),
            "tally": table(float, MAX_HOPS + 1, MASK_WIDTH),
            "came_from": table(Byte, MAX_HOPS + 1, MASK_WIDTH),
            "overlapping": table(int, slots + 1),
            "neighbours": table(int, stays + 1),
            "riders": table(records.Leg, self.units + 1),
            "convoy": table(records.Leg, self.units + 1),
            "crossed": table(records.Leg, MAX_HOPS * slots),
            "exposures": table(records.Exposure, MAX_STEPS * self.units + 1),
            "ungated": table(records.Leg, MAX_STEPS * self.units + 1),
            "trail": table(records.Leg, STACK),
            "trail_steps": table(records.Step, STACK),
            "tabu_until": table(Bits, self.units, MAX_STEPS),
            "touched": table(int, self.units),
            "is_touched": table(bool, self.units),
            "stale": table(int, self.units),
            "is_stale": table(bool, self.units),
            "queue": table(int, STACK),
            "shortlist": table(int, SHORTLIST),
            "estimates": table(float, SHORTLIST),
        }
