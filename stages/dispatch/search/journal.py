"""Notes what a change overwrites, so that it can be undone; and keeps the best plan."""

from stages.compiled import compiled
from stages.dispatch.search.state import NONE, State


@compiled
def note_step(state: State, number: int) -> None:
    step, search = state.steps[number], state.search
    if step.is_journalled:
        return
    note, train = state.step_notes[search.step_notes], state.trains[step.train]
    note.step, note.start, note.before, note.after = number, step.start, step.before, step.after
    search.step_notes += 1
    step.is_journalled = True
    if train.first_moved == NONE:
        state.moved[search.moved] = step.train
        search.moved += 1
        train.old_cost, train.first_moved = train.cost, number
    train.first_moved = min(train.first_moved, number)


@compiled
def note_claim(state: State, number: int) -> None:
    claim = state.claims[number]
    if not claim.is_journalled:
        note = state.claim_notes[state.search.claim_notes]
        note.claim, note.ahead, note.behind = number, claim.ahead, claim.behind
        state.search.claim_notes += 1
        claim.is_journalled = True


@compiled
def commit(state: State) -> None:
    search = state.search
    for index in range(search.step_notes):
        number = state.step_notes[index].step
        if not state.steps[number].is_unsaved:
            state.steps[number].is_unsaved = True
            state.unsaved[search.unsaved] = number
            search.unsaved += 1
    search.old_cost, search.old_breaches = search.cost, search.breaches
    _clear(state)


@compiled
def undo(state: State) -> None:
    search = state.search
    for index in range(search.step_notes):
        note = state.step_notes[index]
        step = state.steps[note.step]
        step.start, step.before, step.after = note.start, note.before, note.after
    for index in range(search.claim_notes):
        links = state.claim_notes[index]
        state.claims[links.claim].ahead, state.claims[links.claim].behind = links.ahead, links.behind
    for index in range(search.moved):
        train = state.trains[state.moved[index]]
        train.cost = train.old_cost
    search.cost, search.breaches = search.old_cost, search.old_breaches
    _clear(state)


@compiled
def save_if_best(state: State) -> None:
    """The plan must be committed, and have no ghosts."""
    search = state.search
    if search.breaches or search.cost >= search.best_cost:
        return
    for index in range(search.unsaved):
        step = state.steps[state.unsaved[index]]
        state.best[state.unsaved[index]], step.is_unsaved = step.start, False
    search.best_cost, search.unsaved = search.cost, 0


@compiled
def _clear(state: State) -> None:
    search = state.search
    for index in range(search.step_notes):
        state.steps[state.step_notes[index].step].is_journalled = False
    for index in range(search.claim_notes):
        state.claims[state.claim_notes[index].claim].is_journalled = False
    for index in range(search.moved):
        state.trains[state.moved[index]].first_moved = NONE
    search.step_notes = search.claim_notes = search.moved = 0
