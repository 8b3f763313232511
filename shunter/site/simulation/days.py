"""Passes the arrivals' delays on through a plan, for many days side by side."""

from collections import defaultdict
from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival
from shunter.site.simulation.activities import Activities, Activity
from shunter.site.simulation.buffers import buffers
from shunter.site.simulation.lateness import Scenario

Seconds = NDArray[np.int32]
"""A row for each activity, and a column for each day."""
MOST_CELLS = 2_000_000
"""So many delays of activities are held at once."""


class Awaited(NamedTuple):
    """What one activity may have to wait for."""

    rows: NDArray[np.intp]
    spare: Seconds
    places: list[str]


class SimulatedDays:
    """A feasible plan on these days. No buffer is negative, so nothing is later than the latest arrival."""

    def __init__(self, trace: PlanTrace, scenario: Scenario, days: range, seed: int) -> None:
        self.activities = Activities(trace)
        self._scenario, self._seed = scenario, seed
        moves = list(self.activities.by_key.values())
        self._arrivals = [it for it in moves if it.calls and isinstance(it.calls[0], Arrival)]
        size = max(1, MOST_CELLS // (len(moves) + 1))
        self._batches = [days[start : start + size] for start in range(0, len(days), size)]
        self._first = self._draw(self._batches[0])
        reach = max(int(it.max(initial=0)) for it in self._draws())

        least: dict[Activity, dict[Activity, tuple[int, str]]] = defaultdict(dict)
        for earlier, later, spare, place in buffers(trace, self.activities, reach):
            known = least[later]
            if earlier is not later and spare < (known[earlier][0] if earlier in known else reach):
                known[earlier] = spare, place
        self.order = sorted(self.activities.by_key.values(), key=lambda it: it.time)
        self.row = {activity: row for row, activity in enumerate(self.order)}
        self.awaited = [self._awaited(least[it]) for it in self.order]

    def __iter__(self) -> Iterator[tuple[Seconds, Seconds]]:
        """For some days at a time, the delay that each activity brings with it, and how late it starts."""
        return map(self._run, self._draws())

    def lateness_on(self, day: int) -> dict[Activity | None, int]:
        """One of these days."""
        _, late = self._run(self._draw(range(day, day + 1)))
        return dict(zip(self.order, late[:, 0].tolist(), strict=True))

    def _run(self, drawn: Seconds) -> tuple[Seconds, Seconds]:
        brought = np.zeros((len(self.order), drawn.shape[1]), np.int32)
        brought[[self.row[it] for it in self._arrivals]] = drawn
        return brought, self._passed_on(brought)

    def _draws(self) -> Iterator[Seconds]:
        yield self._first
        yield from map(self._draw, self._batches[1:])

    def _draw(self, days: range) -> Seconds:
        drawn = np.zeros((len(self._arrivals), len(days)), np.int32)
        for row, it in enumerate(self._arrivals):
            drawn[row] = self._scenario.draw(min(self.activities.trains(it)), it.group, days, self._seed)
        return drawn

    def _awaited(self, least: dict[Activity, tuple[int, str]]) -> Awaited:
        kept = {self.row[it]: buffer for it, buffer in least.items() if it in self.row}
        spare = np.array([seconds for seconds, _ in kept.values()], np.int32)[:, None]
        return Awaited(np.array([*kept], np.intp), spare, [place for _, place in kept.values()])

    def _passed_on(self, brought: Seconds) -> Seconds:
        """Two moves can each be first in another throat, so one that is held may hold an earlier one."""
        late = brought.copy()
        followers = defaultdict(list)
        for row, awaited in enumerate(self.awaited):
            for other in awaited.rows.tolist():
                followers[other].append(row)
        queue = list(range(len(late)))
        queued = set(queue)
        while queue:
            queued.remove(row := heappop(queue))
            rows, spare, _ = self.awaited[row]
            held = (late[rows] - spare).max(axis=0, initial=0)
            if (held > late[row]).any():
                np.maximum(late[row], held, out=late[row])
                for follower in set(followers[row]) - queued:
                    queued.add(follower)
                    heappush(queue, follower)
        return late
