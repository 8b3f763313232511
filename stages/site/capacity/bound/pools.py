"""Counts the copies for which some pools have room."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from shunter.site.access import Access
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Arrival, Departure

Room = NDArray[np.int64]
"""For each second of a question's `span`."""
MARGIN = 4 * 3600
"""The span reaches so far beyond the copies' calls. No claim may begin further out."""


class Question:
    """The trace's instance has a sample of the copy, and its plan serves what must be kept."""

    def __init__(
        self, trace: PlanTrace, arrivals: tuple[str, ...], departures: tuple[str, ...], starts: range
    ) -> None:
        self.trace, self.instance, self.access = trace, trace.instance, Access(trace.instance)
        self.arrivals = [self.instance.arrivals[it] for it in arrivals]
        self.departures = [self.instance.departures[it] for it in departures]
        self.stay = self.departures[0].time - self.arrivals[0].time
        self.starts = starts
        self.span = range(starts.start - MARGIN, starts.stop + self.stay + MARGIN)
        self.kept = {call.id for journey in trace.journeys.values() for call, _, _ in journey.served()}

    def kept_calls(self) -> Iterator[list[Arrival | Departure]]:
        """Those of each train's arrival, and of its departure."""
        for train in self.instance.trains.values():
            for names in (train.arrivals, train.departures):
                if calls := [self.instance.call(it) for it in names if it in self.kept]:
                    yield calls

    def profile(self, periods: Iterable[tuple[int, int, int]]) -> Room:
        """The sum of amounts, each from a beginning to an end."""
        total = np.zeros(len(self.span), np.int64)
        for begin, end, amount in periods:
            total[max(begin - self.span.start, 0) : max(end - self.span.start, 0)] += amount
        return total


@dataclass(frozen=True)
class RoomPool:
    name: str
    room: Room
    claims: Sequence[range]
    """The seconds after its arrival in which a copy takes an `amount` of the room. Claims add up."""
    amount: int = 1
    floating: int = 0
    """So many other claims, at least as long, lie somewhere among those of the copies."""

    def most(self, starts: range) -> int:
        """Where a copy has several claims, it also helps to forget which belongs to which copy."""
        fitting = len(earliest_fit([self], starts))
        if len(self.claims) == 1 and not self.floating:
            return fitting
        first, last = min(it.start for it in self.claims), max(it.stop for it in self.claims)
        shortest = min(map(len, self.claims))
        anywhere = RoomPool(self.name, self.room, [range(first, first + shortest)], self.amount)
        claims = len(earliest_fit([anywhere], range(starts.start, starts.stop + last - first - shortest)))
        return max(min((claims - self.floating) // len(self.claims), fitting), 0)


def earliest_fit(pools: Iterable[RoomPool], starts: range) -> list[int]:
    """The most arrivals that fit, if each claim has its pool to itself.

    Each second of a pool limits the arrivals within one period, so taking every arrival as early as it fits
    is best: no other choice has more of them by any time.
    """
    claims = [(pool.room // pool.amount, claim) for pool in pools for claim in pool.claims]
    times, second = [], 0
    while second < len(starts):
        parts = [room[MARGIN + second + it.start : MARGIN + second + it.stop] for room, it in claims]
        if wait := max(np.flatnonzero(part <= 0).max(initial=-1) + 1 for part in parts):
            second += int(wait)
            continue
        times.append(starts[second])
        for part in parts:
            part -= 1
    return times
