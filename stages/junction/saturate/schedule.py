"""A set of trains that fit together: its shares, its plan, and the greedy method to make one."""

import math
from collections import Counter
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

from shunter.junction.checker import ROUNDING
from shunter.junction.plan import Plan, Run
from stages.junction.saturate.itineraries import TICKS, Itineraries, TickSpan


class Entry(NamedTuple):
    """One train."""

    time: int
    itinerary: int


Schedule = list[Entry]


def count_classes(itineraries: Itineraries, schedule: Iterable[Entry]) -> list[int]:
    counts = Counter(itineraries.all[entry.itinerary].traffic_class for entry in schedule)
    return [counts[number] for number in range(len(itineraries.shares))]


def lacking_classes(itineraries: Itineraries, counts: list[int]) -> set[int]:
    return {
        number
        for number, share in enumerate(itineraries.shares)
        if counts[number] < share * sum(counts) - ROUNDING
    }


def scarce_classes(itineraries: Itineraries, schedule: Schedule) -> set[int]:
    """Those that could not lose two trains and keep their share."""
    counts = count_classes(itineraries, schedule)
    return {
        at for at, share in enumerate(itineraries.shares) if share and counts[at] - 2 < share * len(schedule)
    }


def within_shares(itineraries: Itineraries, schedule: Schedule) -> Schedule:
    """The largest part of the schedule that gives each class its share. The latest trains are dropped."""
    counts = count_classes(itineraries, schedule)
    for total in range(len(schedule), -1, -1):
        owed = [math.ceil(share * total - ROUNDING) for share in itineraries.shares]
        if sum(owed) <= total and all(least <= count for least, count in zip(owed, counts, strict=True)):
            break
    spare, kept = total - sum(owed), []
    for entry in sorted(schedule):
        traffic_class = itineraries.all[entry.itinerary].traffic_class
        if owed[traffic_class]:
            owed[traffic_class] -= 1
        elif spare:
            spare -= 1
        else:
            continue
        kept.append(entry)
    return kept


def runs_of(itineraries: Itineraries, schedule: Schedule) -> tuple[Run, ...]:
    """Each train is named after its flow and its place in it."""
    runs, numbers, taken = [], Counter[str](), set(itineraries.junction.train)
    for time, itinerary in sorted(schedule):
        run = itineraries.all[itinerary].run
        numbers[run.train] += 1
        while (name := f"{run.train[:180]}#{numbers[run.train]}") in taken:
            numbers[run.train] += 1
        taken.add(name)
        runs.append(run.shifted(time / TICKS, name))
    return tuple(runs)


def schedule_of(itineraries: Itineraries, plan: Plan) -> Schedule:
    numbers = {
        (itinerary.run.flow, itinerary.run.route): number for number, itinerary in enumerate(itineraries.all)
    }
    return [Entry(round(run.entry * TICKS), numbers[run.flow, run.route]) for run in plan.runs]


class _Domain:
    """The times at which the next train of a flow can enter by its usual route."""

    def __init__(self, itinerary: int) -> None:
        self.itinerary = itinerary
        self.earliest = self.placed = 0
        self._holes: list[TickSpan] = []

    def remove(self, span: TickSpan) -> None:
        heappush(self._holes, span)
        while self._holes and self._holes[0].start < self.earliest:
            self.earliest = max(self.earliest, heappop(self._holes).end)


def greedy(itineraries: Itineraries) -> Schedule:
    """That of Delorme, Rodriguez and Gandibleux (2001): always the train that can enter first.

    Flows take turns in a tie. A class that has less than its share goes before all others.
    """
    domains = [_Domain(numbers[0]) for numbers in itineraries.of_flow]
    schedule, counts = [], [0] * len(itineraries.shares)
    while domains := [domain for domain in domains if domain.earliest < itineraries.period]:
        lacking = lacking_classes(itineraries, counts)
        urgent = [domain for domain in domains if itineraries.all[domain.itinerary].traffic_class in lacking]
        chosen = min(urgent or domains, key=lambda domain: (domain.earliest, domain.placed))
        entry = Entry(chosen.earliest, chosen.itinerary)
        schedule.append(entry)
        chosen.placed += 1
        counts[itineraries.all[entry.itinerary].traffic_class] += 1
        for domain in domains:
            for span in itineraries.forbidden(entry.itinerary, domain.itinerary):
                domain.remove(TickSpan(entry.time + span.start, entry.time + span.end))
    return within_shares(itineraries, schedule)
