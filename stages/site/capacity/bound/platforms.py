"""Pools of platforms. A train holds one for its stay, and until the next could have come in."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from shunter.site.access import GateName
from shunter.site.instance import Arrival, Departure, Kind
from stages.site.capacity.bound.gates import headway_at
from stages.site.capacity.bound.pools import Question, Room, RoomPool

Calls = Sequence[Arrival | Departure]


def platform_pools(question: Question) -> Iterator[RoomPool]:
    platforms = _Platforms(question)
    arriving, leaving = (platforms.usable(it) for it in (question.arrivals, question.departures))
    stays_put = platforms.stays_put(question.arrivals[0], question.departures[0])
    own = [arriving & leaving] if stays_put else [arriving, leaving]
    for pool in dict.fromkeys([*own, frozenset(platforms.gates)]):
        # Lengths are measured in whole units of the copy, and again in metres, as either may leave less room.
        for measure in (min(map(platforms.length, question.arrivals)), 1):
            yield from platforms.pools(pool, measure, stays_put, [it <= pool for it in own])


class _Platforms:
    def __init__(self, question: Question) -> None:
        self._question, self._instance, self._timing = question, question.instance, question.trace.timing
        self._neighbours = question.trace.neighbours
        self._gates: dict[str, list[GateName]] = defaultdict(list)
        for gate in self._neighbours:
            self._gates[gate[0]].append(gate)
        self.gates = {
            name: self._gates[name]
            for name, it in self._instance.resources.items()
            if it.kind is Kind.PLATFORM
        }
        self._away = self._time_to_leave_and_return()

    def usable(self, calls: Calls) -> frozenset[str]:
        return frozenset.intersection(*(frozenset(self._question.access.usable(it)) for it in calls))

    def length(self, call: Arrival | Departure) -> int:
        return min(self._instance.categories[it].length for it in self._question.access.categories(call))

    def stays_put(self, arrival: Arrival, departure: Departure) -> bool:
        longest = self._instance.window(departure).stop - 1 - self._instance.window(arrival).start
        return arrival.through or longest < self._away

    def pools(
        self, pool: frozenset[str], measure: int, stays_put: bool, inside: list[bool]
    ) -> Iterator[RoomPool]:
        question, name = self._question, "the room at " + (min(pool) if len(pool) == 1 else "the platforms")
        least, clear = (min(map(it, pool), default=0) for it in (self._least_stay, self._clearing))
        amount = sum(self.length(it) // measure for it in question.arrivals)
        places = {it: (self._instance.resources[it].length or 0) // measure for it in pool}
        if question.stay < least or not pool:
            yield RoomPool("the least stay at a platform", question.profile([]), [range(1)])
            return
        if not (question.stay if stays_put else least):
            return  # A visit that takes no time takes no room.
        ends = range(least + clear), range(question.stay - least, question.stay + clear)
        claims = (
            [range(question.stay + clear)]
            if stays_put
            else [it for it, ok in zip(ends, inside, strict=True) if ok]
        )
        room = self._open(places, clear) - self._load(pool, measure, least, clear)
        overlap = len(claims) > 1 and claims[0].stop > claims[1].start
        yield RoomPool(name, room, [range(question.stay + clear)] if overlap else claims, amount)
        if stays_put:
            # At a dead end, a later copy would block an earlier one in.
            most = {it: min(places[it] // amount, 1 if self._is_dead_end(it) else places[it]) for it in pool}
            yield RoomPool(name, self._open(most, clear), claims)

    def _open(self, places: dict[str, int], clear: int) -> Room:
        room = self._question.profile([])
        for name, count in places.items():
            closures = (it for it in self._instance.closures if it.resource == name)
            room += count * (self._question.profile((it.begin + clear, it.end, 1) for it in closures) == 0)
        return room

    def _load(self, pool: frozenset[str], measure: int, least: int, clear: int) -> Room:
        """What the station's own trains are sure to take. One visit may serve an arrival and a departure."""
        instance, question = self._instance, self._question
        arriving, leaving = [], []
        for call in (
            it for calls in question.kept_calls() for it in calls if question.access.usable(it) <= pool
        ):
            window, amount = instance.window(call), self.length(call) // measure
            if not window:
                continue
            if isinstance(call, Departure):
                leaving += [(window[-1] - least, window[0] + clear, amount)] * bool(least)
                continue
            pin = instance.departures.get(call.pinned_departure or "")
            until = (
                instance.window(pin).start
                if pin and pin.id in question.kept and self.stays_put(call, pin)
                else 0
            )
            arriving += [(window[-1], max(window[0] + least, until) + clear, amount)] * bool(least)
        load = np.maximum(question.profile(arriving), question.profile(leaving))
        is_shut_in = self._away == math.inf and len(pool) == len(self.gates) and least
        return np.maximum(load, self._on_site(measure, clear)) if is_shut_in else load

    def _on_site(self, measure: int, clear: int) -> Room:
        """Where no unit can be shunted, whatever has come and not yet gone is at a platform."""
        instance, question, end = self._instance, self._question, self._question.span.stop
        standing = (it for it in instance.initial_trains.values() if it.id in question.trace.journeys)
        come = [(0, instance.categories[it.category].length) for it in standing if it.resource in self.gates]
        come += [
            (instance.window(it).stop - 1, self.length(it))
            for it in instance.arrivals.values()
            if it.id in question.kept
        ]
        gone = [
            (instance.window(it).start + clear, self.length(it))
            for it in instance.departures.values()
            if it not in question.departures
        ]
        changes = [(time, end, length // measure) for time, length in come]
        return question.profile([*changes, *((time, end, -(length // measure)) for time, length in gone)])

    def _is_dead_end(self, track: str) -> bool:
        return len({label[0] for _, label in self._gates[track]}) == 1

    def _least_stay(self, track: str) -> int:
        return min(self._timing.least_stay(self._is_dead_end(track), it) for it in self._instance.categories)

    def _onward(self, gate: GateName) -> list[GateName]:
        """The gates across a track group that a move joins with this one, in either direction."""
        missing = set(self._instance.resources[gate[0]].missing_routes)
        across = (it for it in self._gates[gate[0]] if it[1][0] != gate[1][0])
        return [it for it in across if not {(gate[1], it[1]), (it[1], gate[1])} <= missing]

    def _clearing(self, platform: str) -> int:
        """From one train's leaving to the next one's entering. At a dead end they share a single track."""
        clear, behind = self._instance.parameters.slack, 0
        gates = self.gates[platform]
        while len(gates) == 1 and (gate := self._neighbours[gates[0]]):
            group, headway = self._instance.resources[gate[0]], headway_at(self._question, gate)
            if group.kind is not Kind.TRACK_GROUP or max(clear, 1) <= 2 * behind - headway or behind > 3600:
                break
            behind += group.crossing_time
            clear, gates = max(clear, 2 * behind + headway), self._onward(gate)
        return clear

    def _time_to_leave_and_return(self) -> float:
        """The least time from an arrival to its unit's departure with a shunt between them."""
        resources, quickest = self._instance.resources, dict[str, int]()
        queue = [(0, gate) for gates in self.gates.values() for gate in gates]
        seen = set()
        while queue:
            seconds, left = heapq.heappop(queue)
            if left in seen or not (gate := self._neighbours[left]):
                continue
            seen.add(left)
            if resources[gate[0]].kind is not Kind.TRACK_GROUP:
                quickest.setdefault(gate[0], seconds)
                continue
            for onward in self._onward(gate):
                heapq.heappush(queue, (seconds + resources[gate[0]].crossing_time, onward))
        trips = (
            seconds if stop in self.gates else seconds + self._least_stay(stop) + min(quickest.values())
            for stop, seconds in quickest.items()
        )
        return 2 * min(map(self._least_stay, self.gates)) + min(trips, default=math.inf)
