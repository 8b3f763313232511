"""Finds a train's best path in time and space, through the gaps that other trains leave, by A*.

The train may outstay a gap, and so push the next train back, at a price. That never deadlocks, because it
goes ahead only of claims that start after its `floor`: nothing that it has waited for can depend on those.
"""

from stages.compiled import compiled
from stages.compiled.random_stream import uniform
from stages.dispatch.search.heap import pop, push
from stages.dispatch.search.queues import end_of, free_after, last_started, start_of
from stages.dispatch.search.state import (
    NEVER,
    NONE,
    TICK_BITS,
    DispatchedTrain,
    DispatchState,
    Label,
    Node,
    later,
    second,
)
from stages.dispatch.search.timing import charged


@compiled
def find_path(state: DispatchState, first: int) -> int:
    """The label at the train's exit, or `NONE`. The nodes from `first` on must be unbooked.

    `first` keeps its start and its place in the queues, unless it is an entry that can be put off.
    """
    search, train = state.search, state.trains[state.nodes[first].train]
    search.stamp += 1
    search.heap = search.labels = 0
    for number in range(first, train.exit + 1):
        state.expanded[number] = NONE
    if first == train.entry and not train.is_standing:
        _enter(state, NONE, first, NONE)
    else:
        _add_label(state, NONE, first, state.nodes[first].start)

    while search.heap and search.labels < search.most_labels:
        number = pop(state)
        label = state.labels[number]
        if label.node == train.exit:
            return number
        if label.has_sibling:
            _enter(state, label.parent, label.node, label.ceiling)
        if not _is_dominated(state, label):
            label.previous, state.expanded[label.node] = state.expanded[label.node], number
            estimate = state.estimates[label.node]
            for index in range(estimate.first_successor, estimate.end_successor):
                _enter(state, number, state.successors[index], NONE)
    return NONE


@compiled
def _is_dominated(state: DispatchState, label: Label) -> bool:
    number = state.expanded[label.node]
    while number != NONE:
        previous = state.labels[number]
        if (
            previous.ceiling == label.ceiling
            and previous.start <= label.start
            and previous.cost <= label.cost
        ):
            return True
        number = previous.previous
    return False


@compiled
def _enter(state: DispatchState, parent: int, number: int, moment: int) -> None:
    """Label the node's gaps from the moment on, or all within reach, up to one that is plainly worse."""
    arrival, ceiling = _arrival(state, parent, state.nodes[number]), NEVER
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
            and number != state.trains[state.nodes[number].train].exit
        ):
            label.has_sibling = moment < ceiling
            return


@compiled
def _arrival(state: DispatchState, parent: int, node: Node) -> int:
    if parent == NONE:
        return node.earliest
    label = state.labels[parent]
    return max(node.earliest, later(label.start, state.nodes[label.node].duration))


@compiled
def _add_label(state: DispatchState, parent: int, number: int, moment: int) -> bool:
    """Label the node's first gap from the moment on, and say whether the train can get there."""
    search, node, estimate = state.search, state.nodes[number], state.estimates[number]
    label, is_exit = state.labels[search.labels], number == state.trains[node.train].exit
    label.node, label.parent, label.has_sibling, label.last_push = number, parent, False, NONE
    label.start, label.floor, label.cost, label.paid = _arrival(state, parent, node), NONE, 0.0, 0.0
    if parent == NONE and (node.before != NONE or state.trains[node.train].is_standing):
        label.start = label.floor = node.start
    _find_gap(state, label, moment)
    if label.floor >= (NEVER if parent == NONE else state.labels[parent].ceiling):
        return False
    if parent != NONE:
        _leave_parent(state, label)
    if is_exit and label.ceiling < NEVER:
        return True  # It would stay for good, so it must come last.

    label.cost += charged(state, node, label.start)[0]
    if label.pushed != NONE:
        _hold(state, label)
    delay, lateness = second(label.start) - estimate.due, second(label.start) - estimate.on_time_until
    to_come = estimate.rate * max(delay, 0) + search.lateness_rate * max(lateness, 0)
    push(state, label.cost + to_come - number * search.noise / len(state.nodes), search.labels)
    search.labels += 1
    return True


@compiled
def _find_gap(state: DispatchState, label: Label, moment: int) -> None:
    """Go behind every claim that has started by the moment, or before one of those has ended."""
    node, is_moving = state.nodes[label.node], True
    while is_moving and label.floor < NEVER:
        is_moving, label.ceiling, label.pushed, latest = False, NEVER, NONE, NEVER
        for number in range(node.first_claim, node.end_claim):
            claim = state.claims[number]
            ahead = last_started(state, claim.resource, moment)
            behind, end = state.claims[ahead].behind, end_of(state, ahead)
            label.floor = max(label.floor, end)
            if end > moment:
                moment, is_moving = end, True
                break
            label.start = max(label.start, free_after(state, ahead, node.train))
            if behind != claim.resource:
                label.ceiling = min(label.ceiling, start_of(state, behind))
                if second(start_of(state, behind)) - claim.release < latest:
                    latest = second(start_of(state, behind)) - claim.release
                    label.pushed, label.release = behind, claim.release


@compiled
def _leave_parent(state: DispatchState, label: Label) -> None:
    parent = state.labels[label.parent]
    label.floor, label.cost, label.last_push = max(label.floor, parent.floor), parent.cost, parent.last_push
    estimate = state.estimates[parent.node]
    if estimate.end_successor - estimate.first_successor > 1:
        label.cost += state.search.noise * uniform(state.rng)
    if parent.pushed != NONE:
        price = _push_price(state, parent.pushed, second(label.start) + parent.release)
        if price:
            paid = max(parent.paid, _paid_for(state, parent))
            label.cost += max(price - paid, 0.0)
            label.paid_on_leaving, label.last_push = max(price, paid), state.search.labels


@compiled
def _hold(state: DispatchState, label: Label) -> None:
    """Pay at once for the push that the least stay causes, so that A* does not follow it in vain."""
    free_from = second(label.start) + state.nodes[label.node].duration + label.release
    label.paid = _push_price(state, label.pushed, free_from)
    if label.paid:
        label.cost += max(label.paid - _paid_for(state, label), 0.0)


@compiled
def _paid_for(state: DispatchState, label: Label) -> float:
    """What the path has paid already for pushing this train, which is late only once however often pushed."""
    number = label.last_push
    while number != NONE:
        pusher = state.labels[state.labels[number].parent]
        if state.claims[pusher.pushed].train == state.claims[label.pushed].train:
            return state.labels[number].paid_on_leaving
        number = pusher.last_push
    return 0.0


@compiled
def _push_price(state: DispatchState, pushed: int, free_from: int) -> float:
    """What it is likely to cost to keep the claim's resource until the second `free_from`.

    This counts the other train's own delay, less the waits that absorb it. What that train does to yet others
    is known only once the plan has settled.
    """
    number, search = state.claims[pushed].node, state.search
    delay = free_from - second(state.nodes[number].start)
    if delay <= 0:
        return 0.0
    train = state.trains[state.claims[pushed].train]
    if train.leeway_stamp != search.stamp:
        train.leeway_stamp = search.stamp
        _work_out_leeway(state, train)
    leeway, price = state.leeways[number], state.tuning.push_rate * search.scale / search.seconds * delay
    if free_from > leeway.latest:
        price += leeway.jump + leeway.rate * (free_from - leeway.latest)
    return search.knock_on_weight * price


@compiled
def _work_out_leeway(state: DispatchState, train: DispatchedTrain) -> None:
    number, latest, rate, jump = train.exit, second(NEVER), 0.0, 0.0
    while number != NONE:
        node = state.nodes[number]
        latest -= node.duration
        for index in range(node.first_charge, node.end_charge):
            charge, start = state.charges[index], second(node.start)
            is_ahead = start < charge.threshold
            limit = charge.threshold - (charge.jump > 0) if is_ahead else start
            if not charge.is_deadline:
                rate += charge.rate
            if limit < latest and (is_ahead or charge.rate):
                latest, jump = limit, charge.jump if is_ahead or charge.is_deadline else 0.0
        leeway = state.leeways[number]
        leeway.latest, leeway.rate, leeway.jump = latest, rate, jump
        number = node.before
