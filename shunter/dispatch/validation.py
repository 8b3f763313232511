"""What makes a problem well formed, and small enough in its numbers for the solvers."""

from collections.abc import Iterator, Sequence, Sized

from shunter.dispatch.instance import Instance, Train
from shunter.documents import Steps

MAX_NUMBER = 10**12
"""Of any number in a problem, and of the time that its trains take when they run one after another."""
MAX_COST = 2**53
"""Up to here, a double holds every whole number."""
MAX_TRAINS = 10_000
MAX_OPERATIONS = 300_000
"""Of all trains together. It is also the most terms in an objective, and the most events in a solution."""

Faults = Iterator[tuple[Steps, str]]


def faults(instance: Instance) -> Faults:
    yield from count_faults(instance.trains, instance.objective)
    for number, train in enumerate(instance.trains):
        for steps, cause in _graph_faults(train):
            yield ("trains", number, *steps), cause
    yield from _term_faults(instance)
    yield from _size_faults(instance)
    if instance.train_names and len(instance.train_names) != len(instance.trains):
        yield ("train_names",), "give one name for each train, or none at all"


def count_faults(trains: Sequence[object], terms: Sized) -> Faults:
    """These need only the lengths of lists, so a file is held to them before its entries are looked at."""
    operations = sum(len(train) for train in trains if isinstance(train, Sized))
    for key, noun, count, most in (
        ("trains", "trains", len(trains), MAX_TRAINS),
        ("trains", "operations", operations, MAX_OPERATIONS),
        ("objective", "terms", len(terms), MAX_OPERATIONS),
    ):
        if count > most:
            yield (key,), f"there are {count:,} {noun}, and the limit is {most:,}"


def horizon(instance: Instance) -> int:
    """No event is later than this in a solution in which no train waits without need."""
    operations = [operation for train in instance.trains for operation in train]
    return max((operation.start_lb for operation in operations), default=0) + sum(
        operation.min_duration + max([use.release_time for use in operation.resources] or [0])
        for operation in operations
    )


def _graph_faults(train: Train) -> Faults:
    if not train:
        yield (), "a train needs at least one operation"
    last, reached = len(train) - 1, {0}
    for number, operation in enumerate(train):
        if number not in reached:
            yield (number,), "no earlier operation leads here, and only the first may be an entry"
        if not operation.successors and number < last:
            yield (number, "successors"), "is empty, but only a train's last operation may be an exit"
        for place, successor in enumerate(operation.successors):
            if successor > last:
                yield (number, "successors", place), f"there is no operation {successor}; the last is {last}"
            elif successor <= number:
                cause = f"{successor} does not come after {number}; list operations in topological order"
                yield (number, "successors", place), cause
        reached.update(operation.successors)


def _term_faults(instance: Instance) -> Faults:
    for number, term in enumerate(instance.objective):
        if term.train >= len(instance.trains):
            cause = f"there is no train {term.train}; the {len(instance.trains)} trains are numbered from 0"
            yield ("objective", number, "train"), cause
        elif term.operation >= len(instance.trains[term.train]):
            yield ("objective", number, "operation"), f"train {term.train} has no operation {term.operation}"


def _size_faults(instance: Instance) -> Faults:
    end = horizon(instance)
    worst = sum(term.coeff * max(0, end - term.threshold) + term.increment for term in instance.objective)
    if end > MAX_NUMBER:
        yield ("trains",), f"times could reach {end:,}, and the limit is {MAX_NUMBER:,}; use a coarser unit"
    elif worst > MAX_COST:
        yield ("objective",), f"the cost could reach {worst:,}, and the limit is {MAX_COST:,}; scale it down"
