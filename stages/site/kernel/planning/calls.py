"""Chooses the corridor and the time of a draft's arrival or departure, and finds the platforms open to it."""

from stages.compiled import compiled
from stages.compiled.random_stream import below, happens
from stages.site.kernel.paths.probe import narrower, platforms_in_reach
from stages.site.kernel.reservations.ledger import least_stay
from stages.site.kernel.tables.records import NONE, UNLIMITED, Corridor
from stages.site.kernel.tables.state import State


@compiled
def platform_area(state: State, call: int, corridor: Corridor) -> int:
    return corridor.destination if call < state.rules.units else corridor.origin


@compiled
def usable_platforms(state: State, call: int, index: int, category: int) -> int:
    """Those at the end of one of the call's corridors that the category and any pin allow."""
    area = platform_area(state, call, state.corridors[index])
    return state.admits[area, category] & state.may_use[call, area] if state.passable[index, category] else 0


@compiled
def _open_platforms(state: State, call: int, index: int, time: int, wanted: int) -> int:
    """The wanted platforms that the call reaches at this time, if need be by moving other trains' gates."""
    search = state.search
    loose = search.loose or search.loose_calls
    search.margin, platforms = state.request.margin, 0
    while search.margin and not platforms:
        platforms = wanted & platforms_in_reach(state, call, index, time, loose)
        search.margin = 0 if platforms else narrower(search.margin)
    platforms = platforms or wanted & platforms_in_reach(state, call, index, time, loose)
    if not platforms and not loose and search.makes_room and not state.request.moves_calls:
        platforms = wanted & platforms_in_reach(state, call, index, time, True)
        search.loose_calls = platforms != 0
    return platforms


@compiled
def _nearest_time(state: State, call: int, index: int, wanted: int, not_before: int) -> tuple[int, int]:
    """The time nearest to the one aimed at when some wanted platforms are in reach, and those."""
    details, request = state.calls[call], state.request
    first, last, aim = max(details.earliest, not_before), details.latest, details.time
    if call == request.departure and state.calls[request.unit].turn_round:
        arrival = state.steps[request.unit, 0]
        arrives = arrival.start + state.corridors[arrival.corridor].duration
        first = max(first, arrives + state.calls[request.unit].turn_round)
    if request.moves_calls:
        aim += request.arrival_shift if call < state.rules.units else request.departure_shift
        first, last = (
            max(first, aim) if aim > details.time else first,
            min(last, aim) if aim < details.time else last,
        )
    later = earlier = min(max(aim, first), last)
    for _ in range(state.tuning.probes if first <= last else 0):
        if later > last and earlier < first:
            break
        time = later if later <= last and (earlier < first or later - aim <= aim - earlier) else earlier
        platforms = _open_platforms(state, call, index, time, wanted)
        if platforms:
            return time, platforms
        if time == later:
            later += state.search.later
        if time == earlier:
            earlier -= state.search.earlier
    return 0, 0


@compiled
def _first_way(state: State, call: int, preferred: bool) -> tuple[int, int, int]:
    """Of the corridors in a random order, the first that is open on time, or else the one open nearest."""
    details, category = state.calls[call], state.itineraries[state.request.unit].category
    offset, best, best_time, best_platforms = below(state.rng, details.corridors), NONE, UNLIMITED, 0
    for turn in range(details.corridors):
        index = details.first_corridor + (offset + turn) % details.corridors
        wanted = usable_platforms(state, call, index, category)
        area = platform_area(state, call, state.corridors[index])
        if not wanted or (preferred and not wanted & state.prefers[call, area]):
            continue
        time, platforms = _nearest_time(state, call, index, wanted, state.free_from[state.request.unit])
        if platforms and abs(time - details.time) < abs(best_time - details.time):
            best, best_time, best_platforms = index, time, platforms
        if best_time == details.time:
            break
    return best, best_time, best_platforms


@compiled
def any_way(state: State, call: int) -> tuple[int, int, int]:
    """A corridor for the call, a time, and the platforms that it can get to then."""
    if state.calls[call].corridors > 1 and happens(state.rng, 0.7):
        corridor, time, platforms = _first_way(state, call, True)
        if platforms:
            return corridor, time, platforms
    return _first_way(state, call, False)


@compiled
def _turn_round_time(state: State, index: int, leaving: Corridor) -> int:
    """The least stay of the draft's last step so far, if it ends with the departure along this corridor."""
    request = state.request
    stay = state.steps[request.unit, index]
    stay.side_in = NONE if stay.corridor == NONE else state.corridors[stay.corridor].destination_side
    stay.side_out = leaving.origin_side
    least = least_stay(state, request.unit, stay)
    if index == 0:
        least = max(least, state.calls[request.unit].turn_round)
    if state.rules.strict and index == 0 and state.calls[request.departure].mates > 1:
        least = max(least, state.rules.min_assembly_time)
    return max(least, state.hops[leaving.first_hop].headway) if stay.side_in == stay.side_out else least


@compiled
def way_from_here(state: State) -> tuple[int, int, int]:
    """Like `any_way`, for the departure, from a platform at which the draft so far may end."""
    request = state.request
    last, details = state.itineraries[request.unit].steps - 1, state.calls[request.departure]
    stay, stop, category = (
        state.steps[request.unit, last],
        state.stops[last],
        state.itineraries[request.unit].category,
    )
    enter = stay.start + (0 if stay.corridor == NONE else state.corridors[stay.corridor].duration)
    offset = below(state.rng, details.corridors)
    for turn in range(details.corridors):
        index = details.first_corridor + (offset + turn) % details.corridors
        wanted = stop.choices & usable_platforms(state, request.departure, index, category)
        if state.corridors[index].origin != stop.area or not wanted:
            continue
        ready = max(
            enter + _turn_round_time(state, last, state.corridors[index]), state.free_from[request.unit]
        )
        if ready > details.latest and last == 0:
            request.arrival_shift = enter - state.calls[request.unit].time + details.latest - ready
        time, platforms = _nearest_time(state, request.departure, index, wanted, ready)
        if platforms:
            return index, time, platforms
    return NONE, 0, 0


@compiled
def note_occupied(state: State, index: int) -> None:
    """A stay has found no room. If it serves a call, suggest the least move that would get it clear."""
    request, search = state.request, state.search
    arrival, stay = state.calls[request.unit], state.steps[request.unit, index]
    if index == 0 and arrival.time < search.blocked_until <= arrival.latest:
        shift = search.blocked_until - arrival.time
        if request.arrival_shift <= 0 or shift < request.arrival_shift:
            request.arrival_shift = shift
    if request.departure != NONE and index == state.itineraries[request.unit].steps - 2:
        departure = state.calls[request.departure]
        if max(departure.earliest, stay.enter) <= search.blocked_from < departure.time:
            shift = search.blocked_from - departure.time
            if request.departure_shift >= 0 or shift > request.departure_shift:
                request.departure_shift = shift


@compiled
def note_too_short(state: State, ready: int) -> None:
    """The draft cannot depart before `ready`. Suggest departing later, and arriving earlier by the rest."""
    request = state.request
    arrival, departure = state.calls[request.unit], state.calls[request.departure]
    wanted = ready - departure.time - min(request.arrival_shift, 0) * request.moves_calls
    if 0 < wanted <= departure.latest - departure.time + arrival.time - arrival.earliest:
        request.departure_shift = min(wanted, departure.latest - departure.time)
        request.arrival_shift = request.departure_shift - wanted
