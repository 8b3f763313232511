"""What it is likely to cost if the train that is being planned holds up another.

This counts the other train's own delay, less the waits that absorb it. What that train does to yet others is
known only once the plan has settled.
"""

from stages.compiled import compiled
from stages.dispatch.search.state import NEVER, NONE, State, Train, second


@compiled
def push_price(state: State, victim: int, free_from: int) -> float:
    """The price of keeping the claim's resource until the second `free_from`."""
    number, search = state.claims[victim].step, state.search
    delay = free_from - second(state.steps[number].start)
    if delay <= 0:
        return 0.0
    train = state.trains[state.claims[victim].train]
    if train.leeway_stamp != search.stamp:
        train.leeway_stamp = search.stamp
        _work_out_leeway(state, train)
    leeway, price = state.leeways[number], state.tuning.nuisance * search.scale / search.seconds * delay
    if free_from > leeway.latest:
        price += leeway.jump + leeway.rate * (free_from - leeway.latest)
    return search.courtesy * price


@compiled
def _work_out_leeway(state: State, train: Train) -> None:
    number, latest, rate, jump = train.exit, second(NEVER), 0.0, 0.0
    while number != NONE:
        step = state.steps[number]
        latest -= step.duration
        for index in range(step.first_charge, step.end_charge):
            charge, start = state.charges[index], second(step.start)
            is_ahead = start < charge.threshold
            limit = charge.threshold - (charge.jump > 0) if is_ahead else start
            if not charge.is_deadline:
                rate += charge.rate
            if limit < latest and (is_ahead or charge.rate):
                latest, jump = limit, charge.jump if is_ahead or charge.is_deadline else 0.0
        leeway = state.leeways[number]
        leeway.latest, leeway.rate, leeway.jump = latest, rate, jump
        number = step.before
