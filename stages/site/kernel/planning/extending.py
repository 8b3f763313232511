"""Adds steps to a draft: copies from another itinerary, and routes to further stops."""

from stages.compiled import compiled
from stages.compiled.random_stream import happens
from stages.site.kernel.tables.records import MAX_STEPS, NONE, PLATFORM, YARD
from stages.site.kernel.tables.state import State


@compiled
def category_in_hand(state: State) -> int:
    return state.itineraries[state.request.unit].category


@compiled
def append_step(state: State, corridor: int, area: int) -> int:
    """Add a step whose time and place are open, and return its number."""
    itinerary = state.itineraries[state.request.unit]
    index = itinerary.steps
    step, stop = state.steps[state.request.unit, index], state.stops[index]
    step.corridor, step.origin, step.place, step.work_day, step.gated = corridor, NONE, NONE, NONE, False
    stop.timed, stop.area, stop.works, stop.tasks = False, area, False, 0
    stop.uncoupling = stop.coupling = 0
    stop.choices = 0 if area == NONE else state.admits[area, category_in_hand(state)]
    itinerary.steps += 1
    return index


@compiled
def only_place(state: State, place: int) -> int:
    """The choice of just this place, if it admits the unit."""
    area = state.places[place].area
    return state.admits[area, category_in_hand(state)] & 1 << (place - state.areas[area].first_place)


@compiled
def append_copies(state: State, row: int, first: int, end: int) -> None:
    for source in range(first, end):
        original = state.steps[row, source]
        index = append_step(
            state, NONE, NONE if original.place == NONE else state.places[original.place].area
        )
        state.steps[state.request.unit, index] = original
        state.stops[index].timed = True
        if original.place != NONE:
            state.stops[index].choices = only_place(state, original.place)


@compiled
def go_to(state: State, area: int) -> bool:
    """Extend the draft along some route to an area, the better routes more often."""
    itinerary, profile = (
        state.itineraries[state.request.unit],
        state.categories[category_in_hand(state)].profile,
    )
    span = state.routes_between[profile, state.stops[itinerary.steps - 1].area, area]
    if not span.size:
        return False
    chosen, total = span.first, 0.0
    for index in range(span.first, span.first + span.size):
        weight = (1 / state.routes[index].effort) ** 4
        total += weight
        if happens(state.rng, weight / total):
            chosen = index
    route = state.routes[chosen]
    if itinerary.steps + route.length > MAX_STEPS:
        return False
    for index in range(route.length):
        append_step(state, route.corridors[index], state.corridors[route.corridors[index]].destination)
    return True


@compiled
def nearness(state: State, area: int) -> float:
    """Of an area to where the draft now ends. It is all but 0 if no route leads there."""
    profile = state.categories[category_in_hand(state)].profile
    here = state.stops[state.itineraries[state.request.unit].steps - 1].area
    span = state.routes_between[profile, here, area]
    return 1 / state.routes[span.first].effort ** 2 if span.size else 1e-9


@compiled
def stop_somewhere(state: State, work: int) -> bool:
    """Extend the draft to a place for this type of maintenance, or for parking if there is none."""
    profile, chosen, total = state.categories[category_in_hand(state)].profile, NONE, 0.0
    for area in range(len(state.areas)):
        weight = state.stop_weight[profile, area]
        takes_any = work == NONE and not state.request.spares_workshops
        if weight > 0 and (takes_any or state.areas[area].work == work):
            weight *= nearness(state, area) if state.request.is_intricate else 1
            total += weight
            if happens(state.rng, weight / total):
                chosen = area
    if chosen == NONE or not go_to(state, chosen):
        return False
    last, request = state.itineraries[state.request.unit].steps - 1, state.request
    state.stops[last].works = work != NONE
    if work == NONE or state.areas[state.stops[request.pivot].area].kind != YARD:
        request.pivot = last
    return True


@compiled
def is_fit_for_waiting(state: State, area: int) -> bool:
    return area != NONE and state.areas[area].kind != PLATFORM
