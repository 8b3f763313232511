"""The order in which trains use each resource."""

from stages.compiled import compiled
from stages.dispatch.search.journal import note_claim
from stages.dispatch.search.state import NEVER, NONE, DispatchState, later


@compiled
def start_of(state: DispatchState, claim: int) -> int:
    node = state.claims[claim].node
    return NEVER if node == NONE else state.nodes[node].start


@compiled
def end_of(state: DispatchState, claim: int) -> int:
    node = state.claims[claim].node
    if node == NONE:
        return NONE
    after = state.nodes[node].after
    return NEVER if after == NONE else state.nodes[after].start


@compiled
def free_after(state: DispatchState, claim: int, train: int) -> int:
    """When the train may follow the claim. An earlier claim of the same run may be released later."""
    moment, other = NONE, state.claims[claim].train
    while other != NONE and other != train and state.claims[claim].train == other:
        moment = max(moment, later(end_of(state, claim), state.claims[claim].release))
        claim = state.claims[claim].ahead
    return moment


@compiled
def follower(state: DispatchState, claim: int) -> int:
    """The node of the next other train in the queue, or `NONE`."""
    train = state.claims[claim].train
    while state.claims[claim].train == train:
        claim = state.claims[claim].behind
    return state.claims[claim].node


@compiled
def last_started(state: DispatchState, resource: int, moment: int) -> int:
    """The last claim that has started by the moment, or else the queue's blank one."""
    claims, claim = state.claims, state.cursors[resource]
    moment = min(moment, NEVER - 1)
    if claims[claim].ahead == NONE:
        claim = resource
    while claim != resource and start_of(state, claim) > moment:
        claim = claims[claim].ahead
    while start_of(state, claims[claim].behind) <= moment:
        claim = claims[claim].behind
    state.cursors[resource] = claim
    return claim


@compiled
def join(state: DispatchState, claim: int, ahead: int) -> None:
    claims = state.claims
    behind = claims[ahead].behind
    note_claim(state, ahead)
    note_claim(state, claim)
    note_claim(state, behind)
    claims[claim].ahead, claims[claim].behind = ahead, behind
    claims[ahead].behind = claims[behind].ahead = claim


@compiled
def leave(state: DispatchState, claim: int) -> None:
    claims = state.claims
    ahead, behind = claims[claim].ahead, claims[claim].behind
    note_claim(state, ahead)
    note_claim(state, claim)
    note_claim(state, behind)
    claims[ahead].behind, claims[behind].ahead = behind, ahead
    claims[claim].ahead = NONE
    state.cursors[claims[claim].resource] = ahead
