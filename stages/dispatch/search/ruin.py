"""Chooses where to ruin, mostly at a wait that some train pays for, and unbooks a few trains around it."""

from math import sqrt

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens, uniform
from stages.dispatch.search.queues import follower, free_after
from stages.dispatch.search.state import NONE, DispatchedTrain, DispatchState, Node, second
from stages.dispatch.search.timing import ready, unbook

TRIES = 24


@compiled
def pick_centre(state: DispatchState) -> int:
    """A node of one train; or one on the chain of waits that makes it late, back to the head of the jam."""
    rng, train = state.rng, _pick_train(state)
    follows_waits = happens(rng, state.tuning.follow_waits)
    number, centre, total = train.exit, train.exit, 0.0
    while number != NONE:
        node = state.nodes[number]
        wait = second(node.start) - second(ready(state, node))
        weight = state.tuning.weight_without_wait + (wait > 0) + sqrt(wait / state.search.seconds)
        total += weight
        if happens(rng, weight / total):
            centre = number
        number = blocker(state, node) if wait and follows_waits else node.before
    return centre


@compiled
def blocker(state: DispatchState, node: Node) -> int:
    """The node of another train whose end this one waits for, or `NONE`."""
    for number in range(node.first_claim, node.end_claim):
        ahead = state.claims[number].ahead
        if free_after(state, ahead, node.train) == node.start:
            return state.claims[ahead].node
    return NONE


@compiled
def _pick_train(state: DispatchState) -> DispatchedTrain:
    for _ in range(TRIES):
        train = state.trains[below(state.rng, len(state.trains))]
        if train.cost > train.alone or happens(state.rng, state.tuning.undelayed_seed):
            break
    return train


@compiled
def ruin(state: DispatchState, centre: int) -> None:
    """Leaves the trains in `waiting`."""
    rng, tuning, search = state.rng, state.tuning, state.search
    window = search.seconds * between(state, tuning.least_window, tuning.most_window)
    middle = second(state.nodes[centre].start)
    opens = second(ready(state, state.nodes[centre])) - int(window * uniform(rng))
    closes = middle + int(window * uniform(rng))
    _add(state, centre, opens, closes)
    ahead = blocker(state, state.nodes[centre])
    if ahead != NONE and happens(rng, tuning.blocker):
        _add(state, ahead, min(opens, second(state.nodes[ahead].start)), closes)
    while search.waiting < tuning.most_trains and happens(rng, tuning.one_more):
        for _ in range(TRIES):
            node = _node_within(state, state.trains[state.waiting[below(rng, search.waiting)]], closes)
            if _add(state, _neighbour(state, node, happens(rng, 0.5)), opens, closes):
                break

    for index in range(search.waiting):
        train = state.trains[state.waiting[index]]
        number = train.replan_from
        if number != train.entry or train.is_standing:
            number = state.nodes[number].after
        while number != NONE and second(state.nodes[number].start) <= closes:
            unbook(state, number)
            number = state.nodes[number].after


@compiled
def between(state: DispatchState, least: float, most: float) -> float:
    """Evenly on a logarithmic scale."""
    return least * (most / least) ** uniform(state.rng)


@compiled
def node_at(state: DispatchState, train: DispatchedTrain, time: int) -> int:
    """Where the train is in that second; its entry if it has yet to come."""
    number = train.entry
    while number != train.exit and second(state.nodes[state.nodes[number].after].start) < time:
        number = state.nodes[number].after
    return number


@compiled
def _add(state: DispatchState, node: int, opens: int, closes: int) -> bool:
    """Add the node's train, if the node reaches into the window and the train is not yet chosen."""
    if node == NONE or second(state.nodes[node].start) > closes:
        return False
    train = state.trains[state.nodes[node].train]
    if train.replan_from != NONE:
        return False
    first = node_at(state, train, opens)
    if first > node:
        return False
    train.replan_from = first
    state.waiting[state.search.waiting] = state.nodes[node].train
    state.search.waiting += 1
    return True


@compiled
def _node_within(state: DispatchState, train: DispatchedTrain, closes: int) -> int:
    number, chosen, count = train.replan_from, train.replan_from, 0
    while number != NONE and second(state.nodes[number].start) <= closes:
        count += 1
        if below(state.rng, count) == 0:
            chosen = number
        number = state.nodes[number].after
    return chosen


@compiled
def _neighbour(state: DispatchState, number: int, is_ahead: bool) -> int:
    """The node that comes just before or after this one on one of its resources, or `NONE`."""
    node = state.nodes[number]
    if node.first_claim == node.end_claim:
        return NONE
    claim = node.first_claim + below(state.rng, node.end_claim - node.first_claim)
    return state.claims[state.claims[claim].ahead].node if is_ahead else follower(state, claim)
