"""The platforms from which each route departs, and the price of spreading it over many."""

from stages.compiled import compiled
from stages.site.kernel.tables.records import NONE
from stages.site.kernel.tables.state import State


@compiled
def commonest_platforms(state: State, route: int) -> tuple[int, int]:
    """The commonest and the second commonest; `NONE` for one that the route does not have."""
    first, second, most, next_most = NONE, NONE, 0, 0
    for platform in range(state.route_departures.shape[1]):
        count = state.route_departures[route, platform]
        if count > most:
            first, second, most, next_most = platform, first, count, most
        elif count > next_most:
            second, next_most = platform, count
    return first, second


@compiled
def _regular_departures(state: State, route: int) -> float:
    """Those at the second platform count half."""
    first, second = commonest_platforms(state, route)
    count = 0 if first == NONE else state.route_departures[route, first]
    return count + (0.0 if second == NONE else state.route_departures[route, second] / 2)


@compiled
def count_departure(state: State, departure: int, platform: int, sign: int) -> None:
    route = state.calls[departure].route
    if route != NONE:
        before = _regular_departures(state, route)
        state.route_departures[route, platform] += sign
        state.search.cost += state.rules.regular_cost * (sign + before - _regular_departures(state, route))
