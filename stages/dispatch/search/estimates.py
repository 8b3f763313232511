"""What is sure to lie ahead of a train at each operation: the estimate that guides A*."""

from typing import NamedTuple

from shunter.dispatch import Instance
from shunter.dispatch.instance import Train
from stages.dispatch.search.state import NEVER, TICK_BITS

LAST_SECOND = NEVER >> TICK_BITS


class Ahead(NamedTuple):
    """As in `Estimate`. Several terms are bounded from below by one: their rates from the last due time."""

    due: int = -LAST_SECOND
    rate: int = 0
    on_time_until: int = -LAST_SECOND


def look_ahead(instance: Instance) -> list[Ahead]:
    """For every operation, train by train."""
    terms: list[dict[int, Ahead]] = [{} for _ in instance.trains]
    for term in instance.objective:
        if term.coeff:
            known = terms[term.train].get(term.operation, Ahead())
            terms[term.train][term.operation] = Ahead(max(known.due, term.threshold), known.rate + term.coeff)
    return [ahead for pair in zip(instance.trains, terms, strict=True) for ahead in _backwards(*pair)]


def _backwards(train: Train, terms: dict[int, Ahead]) -> list[Ahead]:
    estimates, no_term = [Ahead(on_time_until=_soonest_exit(train))] * len(train), Ahead()
    for number in reversed(range(len(train) - 1)):
        due, rates, on_time_until = -LAST_SECOND, [], -LAST_SECOND
        for after in train[number].successors:
            own, beyond = terms.get(after, no_term), estimates[after]
            due, on_time_until = max(due, own.due, beyond.due), max(on_time_until, beyond.on_time_until)
            rates.append(own.rate + beyond.rate)
        duration = train[number].min_duration
        estimates[number] = Ahead(due - duration, min(rates), on_time_until - duration)
    return estimates


def _soonest_exit(train: Train) -> int:
    soonest = [train[0].start_lb] + [LAST_SECOND] * (len(train) - 1)
    for number, operation in enumerate(train):
        for after in operation.successors:
            arrival = max(soonest[number] + operation.min_duration, train[after].start_lb)
            soonest[after] = min(soonest[after], arrival)
    return soonest[-1]
