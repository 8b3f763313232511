"""A set of trains that fit together, and its plan."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from shunter.junction.plan import Plan, Run
from shunter.junction.saturation import ROUNDING
from stages.junction.saturate.ways import TICKS, Ways


class Entry(NamedTuple):
    """One train."""

    time: int
    way: int


Schedule = list[Entry]


def count_classes(ways: Ways, schedule: Iterable[Entry]) -> list[int]:
    counts = Counter(ways.all[entry.way].traffic_class for entry in schedule)
    return [counts[number] for number in range(len(ways.shares))]


def lacking_classes(ways: Ways, counts: list[int]) -> set[int]:
    return {
        number for number, share in enumerate(ways.shares) if counts[number] < share * sum(counts) - ROUNDING
    }


def scarce_classes(ways: Ways, schedule: Schedule) -> set[int]:
    """Those that could not lose two trains and keep their share."""
    counts = count_classes(ways, schedule)
    return {at for at, share in enumerate(ways.shares) if share and counts[at] - 2 < share * len(schedule)}


def within_shares(ways: Ways, schedule: Schedule) -> Schedule:
    """The largest part of the schedule that gives each class its share. The latest trains are dropped."""
    counts = count_classes(ways, schedule)
    for total in range(len(schedule), -1, -1):
        owed = [math.ceil(share * total - ROUNDING) for share in ways.shares]
        if sum(owed) <= total and all(least <= count for least, count in zip(owed, counts, strict=True)):
            break
    spare, kept = total - sum(owed), []
    for entry in sorted(schedule):
        traffic_class = ways.all[entry.way].traffic_class
        if owed[traffic_class]:
            owed[traffic_class] -= 1
        elif spare:
            spare -= 1
        else:
            continue
        kept.append(entry)
    return kept


def runs_of(ways: Ways, schedule: Schedule) -> tuple[Run, ...]:
    """Each train is named after its flow and its place in it."""
    runs, numbers, taken = [], Counter[str](), set(ways.junction.train)
    for time, way in sorted(schedule):
        run = ways.all[way].run
        numbers[run.train] += 1
        while (name := f"{run.train[:180]}#{numbers[run.train]}") in taken:
            numbers[run.train] += 1
        taken.add(name)
        runs.append(run.shifted(time / TICKS, name))
    return tuple(runs)


def schedule_of(ways: Ways, plan: Plan) -> Schedule:
    numbers = {(way.run.flow, way.run.route): number for number, way in enumerate(ways.all)}
    return [Entry(round(run.entry * TICKS), numbers[run.flow, run.route]) for run in plan.runs]
