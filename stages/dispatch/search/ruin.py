"""Chooses a few trains that are in each other's way, and turns them to ghosts for a window of time."""

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens, uniform
from stages.dispatch.search.centre import blocker
from stages.dispatch.search.queues import follower
from stages.dispatch.search.state import NONE, State, Train, second
from stages.dispatch.search.timing import make_ghost, ready

TRIES = 24


@compiled
def ruin(state: State, centre: int) -> None:
    """Leaves the trains in `waiting`."""
    rng, tuning, search = state.rng, state.tuning, state.search
    window = search.seconds * between(state, tuning.least_window, tuning.most_window)
    middle = second(state.steps[centre].start)
    opens = second(ready(state, state.steps[centre])) - int(window * uniform(rng))
    closes = middle + int(window * uniform(rng))
    _add(state, centre, opens, closes)
    ahead = blocker(state, state.steps[centre])
    if ahead != NONE and happens(rng, tuning.blocker):
        _add(state, ahead, min(opens, second(state.steps[ahead].start)), closes)
    while search.waiting < tuning.most_trains and happens(rng, tuning.one_more):
        for _ in range(TRIES):
            step = _step_within(state, state.trains[state.waiting[below(rng, search.waiting)]], closes)
            if _add(state, _neighbour(state, step, happens(rng, 0.5)), opens, closes):
                break

    for index in range(search.waiting):
        train = state.trains[state.waiting[index]]
        number = train.replan_from
        if number != train.entry or train.is_standing:
            number = state.steps[number].after
        while number != NONE and second(state.steps[number].start) <= closes:
            make_ghost(state, number)
            number = state.steps[number].after


@compiled
def between(state: State, least: float, most: float) -> float:
    """Evenly on a logarithmic scale."""
    return least * (most / least) ** uniform(state.rng)


@compiled
def step_at(state: State, train: Train, time: int) -> int:
    """Where the train is in that second; its entry if it has yet to come."""
    number = train.entry
    while number != train.exit and second(state.steps[state.steps[number].after].start) < time:
        number = state.steps[number].after
    return number


@compiled
def _add(state: State, step: int, opens: int, closes: int) -> bool:
    """Add the step's train, if the step reaches into the window and the train is not yet chosen."""
    if step == NONE or second(state.steps[step].start) > closes:
        return False
    train = state.trains[state.steps[step].train]
    if train.replan_from != NONE:
        return False
    first = step_at(state, train, opens)
    if first > step:
        return False
    train.replan_from = first
    state.waiting[state.search.waiting] = state.steps[step].train
    state.search.waiting += 1
    return True


@compiled
def _step_within(state: State, train: Train, closes: int) -> int:
    number, chosen, count = train.replan_from, train.replan_from, 0
    while number != NONE and second(state.steps[number].start) <= closes:
        count += 1
        if below(state.rng, count) == 0:
            chosen = number
        number = state.steps[number].after
    return chosen


@compiled
def _neighbour(state: State, number: int, is_ahead: bool) -> int:
    """The step that comes just before or after this one on one of its resources, or `NONE`."""
    step = state.steps[number]
    if step.first_claim == step.end_claim:
        return NONE
    claim = step.first_claim + below(state.rng, step.end_claim - step.first_claim)
    return state.claims[state.claims[claim].ahead].step if is_ahead else follower(state, claim)
