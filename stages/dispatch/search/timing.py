"""Keeps every node as early as it can be, and the cost up to date.

A change marks the nodes that it affects directly. `settle` then passes it on, in time order.
"""

from stages.compiled import compiled
from stages.dispatch.search.heap import pop, push
from stages.dispatch.search.journal import note_node
from stages.dispatch.search.queues import follower, free_after, leave
from stages.dispatch.search.state import NONE, DispatchState, Node, later, second


@compiled
def charged(state: DispatchState, node: Node, moment: int) -> tuple[float, int]:
    """What it costs to start the node then, and how many deadlines that breaches."""
    cost, breaches = 0.0, 0
    for number in range(node.first_charge, node.end_charge):
        charge = state.charges[number]
        if moment != NONE and second(moment) >= charge.threshold:
            cost += charge.jump + charge.rate * (second(moment) - charge.threshold)
            breaches += charge.is_deadline
    return cost, breaches


@compiled
def set_start(state: DispatchState, number: int, moment: int) -> None:
    node = state.nodes[number]
    note_node(state, number)
    if node.first_charge < node.end_charge:
        (old, old_breaches), (new, breaches) = charged(state, node, node.start), charged(state, node, moment)
        state.trains[node.train].cost += new - old
        state.search.cost += new - old
        state.search.breaches += breaches - old_breaches
    node.start = moment


@compiled
def ready(state: DispatchState, node: Node) -> int:
    """When the node could start but for other trains."""
    if node.before == NONE:
        return node.earliest
    before = state.nodes[node.before]
    return max(node.earliest, later(before.start, before.duration))


@compiled
def allowed(state: DispatchState, node: Node) -> int:
    moment = ready(state, node)
    for number in range(node.first_claim, node.end_claim):
        ahead = state.claims[number].ahead
        if ahead != NONE:
            moment = max(moment, free_after(state, ahead, node.train))
    return moment


@compiled
def mark(state: DispatchState, number: int) -> None:
    if number != NONE and not state.nodes[number].is_marked:
        state.nodes[number].is_marked = True
        state.marked[state.search.marked] = number
        state.search.marked += 1


@compiled
def mark_followers(state: DispatchState, number: int) -> None:
    """Mark the nodes of other trains that wait for this one to end."""
    for claim in range(state.nodes[number].first_claim, state.nodes[number].end_claim):
        if state.claims[claim].ahead != NONE:
            mark(state, follower(state, claim))


@compiled
def unbook(state: DispatchState, number: int) -> None:
    mark(state, number)
    mark_followers(state, number)
    for claim in range(state.nodes[number].first_claim, state.nodes[number].end_claim):
        if state.claims[claim].ahead != NONE:
            mark(state, state.claims[state.claims[claim].behind].node)
            leave(state, claim)


@compiled
def settle(state: DispatchState) -> None:
    nodes, search = state.nodes, state.search
    search.heap = 0
    while search.marked or search.heap:
        for index in range(search.marked):
            push(state, nodes[state.marked[index]].start, state.marked[index])
        search.marked = 0
        number = pop(state)
        node = nodes[number]
        node.is_marked = False
        moment = NONE if node.start == NONE else allowed(state, node)
        if moment != node.start:
            set_start(state, number, moment)
            mark(state, node.after)
            if node.before != NONE:
                mark_followers(state, node.before)


@compiled
def forget_marks(state: DispatchState) -> None:
    for index in range(state.search.marked):
        state.nodes[state.marked[index]].is_marked = False
    state.search.marked = 0
