"""Keeps every step as early as it can be, and the cost up to date.

A change marks the steps that it affects directly. `settle` then passes it on, in time order.
"""

from stages.compiled import compiled
from stages.dispatch.search.heap import pop, push
from stages.dispatch.search.journal import note_step
from stages.dispatch.search.queues import follower, free_after, leave
from stages.dispatch.search.state import NONE, State, Step, later, second


@compiled
def charged(state: State, step: Step, moment: int) -> tuple[float, int]:
    """What it costs to start the step then, and how many deadlines that breaches."""
    cost, breaches = 0.0, 0
    for number in range(step.first_charge, step.end_charge):
        charge = state.charges[number]
        if moment != NONE and second(moment) >= charge.threshold:
            cost += charge.jump + charge.rate * (second(moment) - charge.threshold)
            breaches += charge.is_deadline
    return cost, breaches


@compiled
def set_start(state: State, number: int, moment: int) -> None:
    step = state.steps[number]
    note_step(state, number)
    if step.first_charge < step.end_charge:
        (old, old_breaches), (new, breaches) = charged(state, step, step.start), charged(state, step, moment)
        state.trains[step.train].cost += new - old
        state.search.cost += new - old
        state.search.breaches += breaches - old_breaches
    step.start = moment


@compiled
def ready(state: State, step: Step) -> int:
    """When the step could start but for other trains."""
    if step.before == NONE:
        return step.earliest
    before = state.steps[step.before]
    return max(step.earliest, later(before.start, before.duration))


@compiled
def allowed(state: State, step: Step) -> int:
    moment = ready(state, step)
    for number in range(step.first_claim, step.end_claim):
        ahead = state.claims[number].ahead
        if ahead != NONE:
            moment = max(moment, free_after(state, ahead, step.train))
    return moment


@compiled
def mark(state: State, number: int) -> None:
    if number != NONE and not state.steps[number].is_marked:
        state.steps[number].is_marked = True
        state.marked[state.search.marked] = number
        state.search.marked += 1


@compiled
def mark_followers(state: State, number: int) -> None:
    """Mark the steps of other trains that wait for this one to end."""
    for claim in range(state.steps[number].first_claim, state.steps[number].end_claim):
        if state.claims[claim].ahead != NONE:
            mark(state, follower(state, claim))


@compiled
def make_ghost(state: State, number: int) -> None:
    mark(state, number)
    mark_followers(state, number)
    for claim in range(state.steps[number].first_claim, state.steps[number].end_claim):
        if state.claims[claim].ahead != NONE:
            mark(state, state.claims[state.claims[claim].behind].step)
            leave(state, claim)


@compiled
def settle(state: State) -> None:
    steps, search = state.steps, state.search
    search.heap = 0
    while search.marked or search.heap:
        for index in range(search.marked):
            push(state, steps[state.marked[index]].start, state.marked[index])
        search.marked = 0
        number = pop(state)
        step = steps[number]
        step.is_marked = False
        moment = NONE if step.start == NONE else allowed(state, step)
        if moment != step.start:
            set_start(state, number, moment)
            mark(state, step.after)
            if step.before != NONE:
                mark_followers(state, step.before)


@compiled
def forget_marks(state: State) -> None:
    for index in range(state.search.marked):
        state.steps[state.marked[index]].is_marked = False
    state.search.marked = 0
