"""Chooses the itineraries from which a draft copies its head and its tail."""

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens
from stages.site.kernel.reservations.convoys import unit_of
from stages.site.kernel.reservations.occupancy import same_leg
from stages.site.kernel.reservations.past import reference
from stages.site.kernel.tables.records import NONE, PLATFORM
from stages.site.kernel.tables.state import State


@compiled
def planned_mate(state: State, call: int) -> int:
    """A unit in the plan that serves another member of the same joint call."""
    mate = state.calls[call].next_mate
    while mate != call:
        if unit_of(state, mate) != NONE:
            return unit_of(state, mate)
        mate = state.calls[mate].next_mate
    return NONE


@compiled
def former_row(state: State, call: int) -> int:
    """The saved itinerary that served the call before this step of the search."""
    for index in range(state.search.touched):
        row = state.rules.units + state.touched[index]
        saved = state.itineraries[row]
        if saved.placed and (state.touched[index] == call or saved.departure == call):
            return row
    return NONE


@compiled
def _main_stay(state: State, row: int) -> int:
    """The longest stay, away from the platforms if there is one."""
    main, longest = 0, -1
    for index in range(state.itineraries[row].steps):
        stay = state.steps[row, index]
        is_parked = stay.place != NONE and state.areas[state.places[stay.place].area].kind != PLATFORM
        if is_parked and stay.exit - stay.enter > longest:
            main, longest = index, stay.exit - stay.enter
    return main


@compiled
def _any_stay(state: State, row: int) -> int:
    return below(state.rng, state.itineraries[row].steps - (state.itineraries[row].departure != NONE))


@compiled
def _cuts_anywhere(state: State) -> bool:
    return state.request.is_intricate and happens(state.rng, state.tuning.any_cut)


@compiled
def _call_leg(state: State, row: int, call: int) -> int:
    return 0 if call < state.rules.units else state.itineraries[row].steps - 1


@compiled
def _keeps_former(state: State, call: int, former: int, mate: int, attempt: int) -> bool:
    """Whether to try the call's old legs again. Mostly so, unless the step set out to change them."""
    itinerary, tuning = state.itineraries[former], state.tuning
    if itinerary.steps - (itinerary.departure != NONE) < 2:
        return False  # It never left the platform.
    if mate != NONE:
        old_leg, mates_leg = (
            state.steps[former, _call_leg(state, former, call)],
            state.steps[mate, _call_leg(state, mate, call)],
        )
        return attempt > 0 and same_leg(old_leg, mates_leg) and happens(state.rng, 0.4)
    if abs(state.calls[call].time - state.search.focus) < tuning.focus_width:
        return attempt == tuning.keep_attempt or happens(state.rng, 0.1)
    return attempt == 0 or happens(state.rng, 0.5)


@compiled
def _template(state: State, call: int, attempt: int) -> tuple[int, int]:
    """A row to copy from for one call, and the stay at which the copy ends or begins."""
    mate, former, rng = planned_mate(state, call), former_row(state, call), state.rng
    is_afresh = state.request.gives_way or (state.request.direct and happens(rng, state.tuning.afresh))
    if former != NONE and not is_afresh and _keeps_former(state, call, former, mate, attempt):
        return former, _any_stay(state, former) if _cuts_anywhere(state) else _main_stay(state, former)
    if mate == NONE:
        return NONE, 0
    # A companion's legs are shared as far as its main stay, as far as any stay, or only to the platform.
    if _cuts_anywhere(state):
        return mate, _any_stay(state, mate)
    if attempt == 0 or happens(rng, 0.6):
        return mate, _main_stay(state, mate)
    stays = state.itineraries[mate].steps - (state.itineraries[mate].departure != NONE)
    if happens(rng, 0.3):
        return mate, _any_stay(state, mate)
    return mate, 0 if call < state.rules.units else stays - 1


@compiled
def choose_templates(state: State, attempt: int) -> None:
    request = state.request
    head, head_stay = _template(state, request.unit, attempt)
    tail, tail_stay = (NONE, 0) if request.departure == NONE else _template(state, request.departure, attempt)
    if head == tail and head_stay > tail_stay and request.is_intricate:
        head_stay, tail_stay = tail_stay, head_stay
    meet = (
        head == NONE
        or tail == NONE
        or state.steps[head, head_stay].place == state.steps[tail, tail_stay].place
    )
    if not meet and happens(state.rng, 1 - state.tuning.keep_both if request.is_intricate else 0.9):
        # One gives way, as far as its companions allow.
        if happens(state.rng, 0.5):
            head, head_stay = planned_mate(state, request.unit), 0
        else:
            tail = planned_mate(state, request.departure)
            tail_stay = 0 if tail == NONE else state.itineraries[tail].steps - 2
    frozen = state.frozen[request.unit]
    if frozen and (head == NONE or head_stay + 1 < frozen or happens(state.rng, 0.5)):
        head, head_stay = reference(state, request.unit), frozen - 1
    request.head, request.head_steps, request.tail, request.tail_step = (
        head,
        head_stay + 1,
        tail,
        tail_stay + 1,
    )
