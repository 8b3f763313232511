"""Finds a train's best path in time and space, through the gaps that other trains leave, by A*.

The train may outstay a gap, and so push the next train back, at a price. That never deadlocks, because it
goes ahead only of claims that start after its `floor`: nothing that it has waited for can depend on those.
"""

from stages.compiled import compiled
from stages.compiled.random_stream import uniform
from stages.dispatch.search.heap import pop, push
from stages.dispatch.search.pushing import push_price
from stages.dispatch.search.queues import end_of, free_after, last_started, start_of
from stages.dispatch.search.state import NEVER, NONE, TICK_BITS, Label, State, Step, later, second
from stages.dispatch.search.timing import charged


@compiled
def find_path(state: State, first: int) -> int:
    """The label at the train's exit, or `NONE`. The steps from `first` on must be ghosts.

    `first` keeps its start and its place in the queues, unless it is an entry that can be put off.
    """
    search, train = state.search, state.trains[state.steps[first].train]
    search.stamp += 1
    search.heap = search.labels = 0
    for number in range(first, train.exit + 1):
        state.expanded[number] = NONE
    if first == train.entry and not train.is_standing:
        _enter(state, NONE, first, NONE)
    else:
        _add_label(state, NONE, first, state.steps[first].start)

    while search.heap and search.labels < search.most_labels:
        number = pop(state)
        label = state.labels[number]
        if label.step == train.exit:
            return number
        if label.has_sibling:
            _enter(state, label.parent, label.step, label.ceiling)
        if not _is_dominated(state, label):
            label.rival, state.expanded[label.step] = state.expanded[label.step], number
            outlook = state.outlooks[label.step]
            for index in range(outlook.first_successor, outlook.end_successor):
                _enter(state, number, state.successors[index], NONE)
    return NONE


@compiled
def _is_dominated(state: State, label: Label) -> bool:
    number = state.expanded[label.step]
    while number != NONE:
        rival = state.labels[number]
        if rival.ceiling == label.ceiling and rival.start <= label.start and rival.cost <= label.cost:
            return True
        number = rival.rival
    return False


@compiled
def _enter(state: State, parent: int, number: int, moment: int) -> None:
    """Label the step's gaps from the moment on, or all within reach, up to one that is plainly worse."""
    arrival, ceiling = _arrival(state, parent, state.steps[number]), NEVER
    if moment == NONE:
        moment = arrival - (state.search.reach << TICK_BITS)
    if parent != NONE:
        ceiling = state.labels[parent].ceiling
        moment = max(min(moment, ceiling - 1), state.labels[parent].floor)
    while moment < ceiling and state.search.labels < len(state.labels):
        label = state.labels[state.search.labels]
        if not _add_label(state, parent, number, moment):
            return
        moment = label.ceiling
        if (
            label.start > arrival
            and not label.paid
            and number != state.trains[state.steps[number].train].exit
        ):
            label.has_sibling = moment < ceiling
            return


@compiled
def _arrival(state: State, parent: int, step: Step) -> int:
    if parent == NONE:
        return step.earliest
    label = state.labels[parent]
    return max(step.earliest, later(label.start, state.steps[label.step].duration))


@compiled
def _add_label(state: State, parent: int, number: int, moment: int) -> bool:
    """Label the step's first gap from the moment on, and say whether the train can get there."""
    search, step, outlook = state.search, state.steps[number], state.outlooks[number]
    label, is_exit = state.labels[search.labels], number == state.trains[step.train].exit
    label.step, label.parent, label.has_sibling, label.last_push = number, parent, False, NONE
    label.start, label.floor, label.cost, label.paid = _arrival(state, parent, step), NONE, 0.0, 0.0
    if parent == NONE and (step.before != NONE or state.trains[step.train].is_standing):
        label.start = label.floor = step.start
    _find_gap(state, label, moment)
    if label.floor >= (NEVER if parent == NONE else state.labels[parent].ceiling):
        return False
    if parent != NONE:
        _leave_parent(state, label)
    if is_exit and label.ceiling < NEVER:
        return True  # It would stay for good, so it must come last.

    label.cost += charged(state, step, label.start)[0]
    if label.victim != NONE:
        _hold(state, label)
    delay, lateness = second(label.start) - outlook.due, second(label.start) - outlook.prompt
    to_come = outlook.rate * max(delay, 0) + search.haste * max(lateness, 0)
    push(state, label.cost + to_come - number * search.noise / len(state.steps), search.labels)
    search.labels += 1
    return True


@compiled
def _find_gap(state: State, label: Label, moment: int) -> None:
    """Go behind every claim that has started by the moment, or before one of those has ended."""
    step, is_moving = state.steps[label.step], True
    while is_moving and label.floor < NEVER:
        is_moving, label.ceiling, label.victim, latest = False, NEVER, NONE, NEVER
        for number in range(step.first_claim, step.end_claim):
            claim = state.claims[number]
            ahead = last_started(state, claim.resource, moment)
            behind, end = state.claims[ahead].behind, end_of(state, ahead)
            label.floor = max(label.floor, end)
            if end > moment:
                moment, is_moving = end, True
                break
            label.start = max(label.start, free_after(state, ahead, step.train))
            if behind != claim.resource:
                label.ceiling = min(label.ceiling, start_of(state, behind))
                if second(start_of(state, behind)) - claim.release < latest:
                    latest = second(start_of(state, behind)) - claim.release
                    label.victim, label.release = behind, claim.release


@compiled
def _leave_parent(state: State, label: Label) -> None:
    parent = state.labels[label.parent]
    label.floor, label.cost, label.last_push = max(label.floor, parent.floor), parent.cost, parent.last_push
    outlook = state.outlooks[parent.step]
    if outlook.end_successor - outlook.first_successor > 1:
        label.cost += state.search.noise * uniform(state.rng)
    if parent.victim != NONE:
        price = push_price(state, parent.victim, second(label.start) + parent.release)
        if price:
            paid = max(parent.paid, _paid_for(state, parent))
            label.cost += max(price - paid, 0.0)
            label.paid_on_leaving, label.last_push = max(price, paid), state.search.labels


@compiled
def _hold(state: State, label: Label) -> None:
    """Pay at once for the push that the least stay causes, so that A* does not follow it in vain."""
    free_from = second(label.start) + state.steps[label.step].duration + label.release
    label.paid = push_price(state, label.victim, free_from)
    if label.paid:
        label.cost += max(label.paid - _paid_for(state, label), 0.0)


@compiled
def _paid_for(state: State, label: Label) -> float:
    """What the path has paid already for the victim's train, which is late only once however often pushed."""
    number = label.last_push
    while number != NONE:
        pusher = state.labels[state.labels[number].parent]
        if state.claims[pusher.victim].train == state.claims[label.victim].train:
            return state.labels[number].paid_on_leaving
        number = pusher.last_push
    return 0.0
