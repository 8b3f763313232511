"""Notes what a change overwrites, so that it can be undone; and keeps the best plan."""

from stages.compiled import compiled
from stages.dispatch.search.state import NONE, DispatchState


@compiled
def note_node(state: DispatchState, number: int) -> None:
    node, search = state.nodes[number], state.search
    if node.is_journalled:
        return
    note, train = state.node_notes[search.node_notes], state.trains[node.train]
    note.node, note.start, note.before, note.after = number, node.start, node.before, node.after
    search.node_notes += 1
    node.is_journalled = True
    if train.first_moved == NONE:
        state.moved[search.moved] = node.train
        search.moved += 1
        train.old_cost, train.first_moved = train.cost, number
    train.first_moved = min(train.first_moved, number)


@compiled
def note_claim(state: DispatchState, number: int) -> None:
    claim = state.claims[number]
    if not claim.is_journalled:
        note = state.claim_notes[state.search.claim_notes]
        note.claim, note.ahead, note.behind = number, claim.ahead, claim.behind
        state.search.claim_notes += 1
        claim.is_journalled = True


@compiled
def commit(state: DispatchState) -> None:
    search = state.search
    for index in range(search.node_notes):
        number = state.node_notes[index].node
        if not state.nodes[number].is_unsaved:
            state.nodes[number].is_unsaved = True
            state.unsaved[search.unsaved] = number
            search.unsaved += 1
    search.old_cost, search.old_breaches = search.cost, search.breaches
    _clear(state)


@compiled
def undo(state: DispatchState) -> None:
    search = state.search
    for index in range(search.node_notes):
        note = state.node_notes[index]
        node = state.nodes[note.node]
        node.start, node.before, node.after = note.start, note.before, note.after
    for index in range(search.claim_notes):
        links = state.claim_notes[index]
        state.claims[links.claim].ahead, state.claims[links.claim].behind = links.ahead, links.behind
    for index in range(search.moved):
        train = state.trains[state.moved[index]]
        train.cost = train.old_cost
    search.cost, search.breaches = search.old_cost, search.old_breaches
    _clear(state)


@compiled
def save_if_best(state: DispatchState) -> None:
    """The plan must be committed, with every node booked."""
    search = state.search
    if search.breaches or search.cost >= search.best_cost:
        return
    for index in range(search.unsaved):
        node = state.nodes[state.unsaved[index]]
        state.best[state.unsaved[index]], node.is_unsaved = node.start, False
    search.best_cost, search.unsaved = search.cost, 0


@compiled
def _clear(state: DispatchState) -> None:
    search = state.search
    for index in range(search.node_notes):
        state.nodes[state.node_notes[index].node].is_journalled = False
    for index in range(search.claim_notes):
        state.claims[state.claim_notes[index].claim].is_journalled = False
    for index in range(search.moved):
        state.trains[state.moved[index]].first_moved = NONE
    search.node_notes = search.claim_notes = search.moved = 0
