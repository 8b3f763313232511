"""Chooses where to ruin: mostly at a wait that some train pays for."""

from math import sqrt

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens
from stages.dispatch.search.queues import free_after
from stages.dispatch.search.state import NONE, State, Step, Train, second
from stages.dispatch.search.timing import ready

TRIES = 24


@compiled
def pick_centre(state: State) -> int:
    """A step of one train; or one on the chain of waits that makes it late, back to the head of the jam."""
    rng, train = state.rng, _pick_train(state)
    follows_waits = happens(rng, state.tuning.follow_waits)
    number, centre, total = train.exit, train.exit, 0.0
    while number != NONE:
        step = state.steps[number]
        wait = second(step.start) - second(ready(state, step))
        weight = state.tuning.calm_step + (wait > 0) + sqrt(wait / state.search.seconds)
        total += weight
        if happens(rng, weight / total):
            centre = number
        number = blocker(state, step) if wait and follows_waits else step.before
    return centre


@compiled
def blocker(state: State, step: Step) -> int:
    """The step of another train whose end this one waits for, or `NONE`."""
    for number in range(step.first_claim, step.end_claim):
        ahead = state.claims[number].ahead
        if free_after(state, ahead, step.train) == step.start:
            return state.claims[ahead].step
    return NONE


@compiled
def _pick_train(state: State) -> Train:
    for _ in range(TRIES):
        train = state.trains[below(state.rng, len(state.trains))]
        if train.cost > train.alone or happens(state.rng, state.tuning.calm_seed):
            break
    return train
