"""The model's constraints: one route for each train, its running times, one train to a resource, the cost."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from stages.dispatch.cp.variables import Variables
from stages.dispatch.exact.conflicts import HoldConflict, Pair, pairs_in
from stages.dispatch.exact.network import LagNetwork, Price, ResourceHold
from stages.dispatch.exact.steps import Task, polling


def choose_routes(task: Task, variables: Variables) -> None:
    choices = variables.choices
    for whole, parts in polling(task.network.splits, task.budget):
        variables.model.add_exactly_one(~choices[whole], *(choices[part] for part in parts))


def keep_times(task: Task, variables: Variables) -> None:
    model, moments, ticks = variables.model, variables.moments, variables.ticks
    for choice, earlier, later, seconds in polling(task.network.lags, task.budget):
        lag = model.add(moments[later] - moments[earlier] >= seconds * ticks)
        lag.only_enforce_if(variables.provided(choice))
    for choice, moment, (earliest, latest) in polling(task.network.limits, task.budget):
        limit = model.add_linear_constraint(moments[moment], earliest * ticks, variables.last_tick(latest))
        limit.only_enforce_if(variables.provided(choice))


def forbid_overlaps(task: Task, variables: Variables) -> None:
    """Constraint 16, on optional intervals. A train may overlap itself, so its returns are left out."""

    @cache
    def interval(blocking: ResourceHold) -> Any:
        _, choice, start, end, _ = blocking
        windows, hinted, release = task.network.windows, variables.hinted, variables.release_ticks(blocking)
        longest = variables.last_tick(max(0, windows[end].latest - windows[start].earliest)) + release
        size = variables.new_int(release, longest, hinted[end] + release - hinted[start] if hinted else None)
        return variables.model.new_optional_interval_var(
            variables.moments[start], size, variables.moments[end] + release, variables.choices[choice], ""
        )

    for blockings in polling(task.network.blockings.values(), task.budget):
        if len(single := _without_returns(blockings)) > 1:
            variables.model.add_no_overlap(list(map(interval, single)))


def pairs_with_returns(network: LagNetwork) -> Iterator[Pair]:
    """Those that `forbid_overlaps` does not keep apart."""
    for resource, blockings in network.blockings.items():
        single = set(_without_returns(blockings))
        if len(single) < len(blockings):
            alone = LagNetwork(network.never, windows=network.windows)
            alone.blockings[resource] = blockings
            yield from (pair for pair in pairs_in(alone) if not single.issuperset(pair))


def decide_orders(task: Task, variables: Variables, conflicts: Sequence[HoldConflict]) -> None:
    hinted = task.hint.orders(conflicts) if task.hint else {}
    decision = cache(lambda order: variables.new_bool(hinted.get(order)))
    for order, one, other in polling(conflicts, task.budget):
        both = variables.provided(one.choice, other.choice)
        for first, second, taken in ((one, other, decision(order)), (other, one, ~decision(order))):
            gap = variables.moments[second.start] - variables.moments[first.end]
            variables.model.add(gap >= variables.release_ticks(first)).only_enforce_if([taken, *both])


def _without_returns(blockings: list[ResourceHold]) -> list[ResourceHold]:
    counts = Counter(blocking.train for blocking in blockings)
    return [blocking for blocking in blockings if counts[blocking.train] == 1]


def minimise_delay(task: Task, variables: Variables) -> None:
    prices = polling(task.network.prices, task.budget)
    variables.model.minimize(sum(part for price in prices for part in _costs(task, variables, price)))


def _costs(task: Task, variables: Variables, price: Price) -> Iterator[Any]:
    choice, moment, term = price
    model, start, visited = variables.model, variables.moments[moment], variables.provided(choice)
    most = task.network.windows[moment].latest - term.threshold
    hinted = None
    if task.hint:
        hinted = task.hint.moments[moment][0] - term.threshold if choice in task.hint.chosen else -1
    if term.coeff and most > 0:
        delay = variables.new_int(0, most, hinted)
        model.add(start - variables.ticks * delay <= variables.last_tick(term.threshold)).only_enforce_if(
            visited
        )
        yield term.coeff * delay
    if term.increment and most >= 0:
        late = variables.new_bool(None if hinted is None else hinted >= 0)
        model.add(start < term.threshold * variables.ticks).only_enforce_if([~late, *visited])
        yield term.increment * late
