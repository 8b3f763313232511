"""The model's cost: the paper's delays, and DISPLIB's increments."""

from collections.abc import Iterator
from typing import Any

from stages.dispatch.cp.variables import Variables
from stages.dispatch.exact.network import Price
from stages.dispatch.exact.steps import Task, polling


def minimise_delay(task: Task, variables: Variables) -> None:
    prices = polling(task.network.prices, task.budget)
    variables.model.minimize(sum(part for price in prices for part in _parts(task, variables, price)))


def _parts(task: Task, variables: Variables, price: Price) -> Iterator[Any]:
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
