"""Saturation as set packing: a column is a train on a route at a time, and a row a section at a moment."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stages.budget import Budget
from stages.compiled.random_stream import RandomStream, seeded
from stages.junction.pack import grasp
from stages.junction.pack.matrix import Numbers, PackingMatrix
from stages.junction.pack.moves import anneal, fill
from stages.junction.pack.state import best_columns, new_packer, start_from
from stages.junction.saturate.itineraries import TICKS, Itineraries
from stages.junction.saturate.schedule import (
    Entry,
    Schedule,
    count_classes,
    lacking_classes,
    scarce_classes,
    within_shares,
)

SHIFT = 30 * TICKS
WEIGHT, RAISE = 100, 1.15
"""Of a train, and the factor by which that grows for a class each time that it misses its share."""
TEMPERATURES = (0.2, 0.17, 0.14, 0.11)
WORK_PER_COLUMN = 2_000


def pack_by_grasp(itineraries: Itineraries, budget: Budget) -> Schedule:
    """The published model and method. The j-th train of a flow enters within its j-th headway."""
    trains = list(_trains(itineraries))
    columns = [entry for train in trains for entry in train]
    matrix = _matrix(itineraries, columns, [len(train) for train in trains])
    classes = np.array([itineraries.all[entry.itinerary].traffic_class for entry in columns])
    weights, rng = np.full(len(itineraries.shares), WEIGHT), seeded(budget.seed)
    best: Schedule = []
    packer = None
    for number in range(grasp.SOLUTIONS):
        if packer is None:
            matrix = replace(matrix, weights=weights[classes])
            packer, ratings = new_packer(matrix, rng), grasp.rate(matrix)
        grasp.build(packer, ratings, number, budget.spent)
        schedule = [columns[column] for column in best_columns(packer)]
        best = max(best, within_shares(itineraries, schedule), key=len)
        for lacking in lacking_classes(itineraries, count_classes(itineraries, schedule)):
            weights[lacking], packer = weights[lacking] * RAISE, None
        if budget.spent():
            break
    return best


def repack(itineraries: Itineraries, schedule: Schedule, start: int, end: int, rng: RandomStream) -> Schedule:
    """Anneal the trains that enter from `start` to before `end`, but for those that the shares need.

    They may take any route, at every shift and at the times that follow tightly on a train of the schedule.
    """
    scarce = scarce_classes(itineraries, schedule)
    inside, outside = Schedule(), Schedule()
    for entry in schedule:
        is_free = start <= entry.time < end and itineraries.all[entry.itinerary].traffic_class not in scarce
        (inside if is_free else outside).append(entry)
    columns = list(dict.fromkeys([*inside, *_openings(itineraries, inside, outside, start, end)]))
    if not columns:
        return schedule
    packer = new_packer(_matrix(itineraries, columns), rng)
    start_from(packer, np.arange(len(inside)))
    for temperature in TEMPERATURES:
        anneal(packer, WORK_PER_COLUMN * len(columns), temperature * WEIGHT)
    packer.counters.best_value -= 1  # So that the last packing is taken if it is as good as the best.
    fill(packer)
    return outside + [columns[column] for column in best_columns(packer)]


def _trains(itineraries: Itineraries) -> Iterator[list[Entry]]:
    """The columns of each train."""
    for numbers in itineraries.of_flow:
        headway = int(itineraries.headways[numbers[0], numbers[0]])
        for due in range(0, itineraries.period, headway):
            times = range(due, min(due + headway + 1, itineraries.period), SHIFT)
            yield [Entry(time, itinerary) for time in times for itinerary in numbers]


def _openings(
    itineraries: Itineraries, inside: Schedule, outside: Schedule, start: int, end: int
) -> Iterator[Entry]:
    reach = int(itineraries.headways.max())
    near = [entry for entry in outside if start - reach < entry.time < end + reach]
    for itinerary in range(len(itineraries.all)):
        tight = [
            entry.time + span.end
            for entry in inside
            for span in itineraries.forbidden(entry.itinerary, itinerary)
        ]
        times = np.array([*range(start, end, SHIFT), *tight])
        times = times[(start <= times) & (times < end)]
        for entry in near:
            for span in itineraries.forbidden(entry.itinerary, itinerary):
                times = times[(times <= entry.time + span.start) | (times >= entry.time + span.end)]
        yield from (Entry(time, itinerary) for time in times.tolist())


def _matrix(
    itineraries: Itineraries, columns: Sequence[Entry], train_sizes: Sequence[int] = ()
) -> PackingMatrix:
    """If the columns are listed train by train, each train is a row too."""
    times, numbers = np.array(columns).T
    parts = [_rows(itineraries, section, times, numbers) for section in itineraries.critical_sections]
    sizes = np.concatenate([np.array(train_sizes, np.int64), *(sizes for sizes, _ in parts)])
    entries = np.concatenate([np.arange(sum(train_sizes)), *(entries for _, entries in parts)])
    return PackingMatrix(np.full(len(columns), WEIGHT), np.append(0, np.cumsum(sizes)), entries)


def _rows(
    itineraries: Itineraries, section: str, times: Numbers, numbers: Numbers
) -> tuple[Numbers, Numbers]:
    """The sizes and the members of the largest sets of columns that hold the section at one moment.

    Such a moment is the first release after a lock.
    """
    users = np.flatnonzero(np.isin(numbers, itineraries.over[section]))
    holds = np.array([itinerary.holds.get(section, (0, 0)) for itinerary in itineraries.all])[numbers[users]]
    starts, ends = (times[users, None] + holds).T
    releases = np.sort(ends)
    moments = np.unique(releases[np.searchsorted(releases, starts, side="right")])
    first, beyond = np.searchsorted(moments, [starts, ends], side="right")
    counts = beyond - first
    rows = np.repeat(beyond - np.cumsum(counts), counts) + np.arange(counts.sum())
    return np.bincount(rows), np.repeat(users, counts)[np.argsort(rows, kind="stable")]
