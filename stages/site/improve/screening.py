"""Finds the calls that no plan can cover, so that the search wastes no time on them."""

from stages.compiled import compiled, entry_point
from stages.site.kernel.paths.probe import platforms_in_reach
from stages.site.kernel.planning.calls import platform_area
from stages.site.kernel.tables.state import State


@compiled
def has_a_way(state: State, call: int) -> bool:
    """Whether any platform can be reached at any time that the call may have."""
    details = state.calls[call]
    for corridor in range(details.first_corridor, details.first_corridor + details.corridors):
        time, area = details.earliest, platform_area(state, call, state.corridors[corridor])
        while time <= details.latest:
            if (
                platforms_in_reach(state, call, corridor, time, state.search.loose)
                & state.may_use[call, area]
            ):
                return True
            time += state.search.later
    return details.start_place >= 0


@entry_point
def rule_out_calls(empty: State) -> None:
    """Takes a state with the empty plan. The marks are shared by all the model's states."""
    for call in range(len(empty.calls)):
        in_horizon = empty.calls[call].latest >= 0 and empty.calls[call].earliest <= empty.rules.horizon
        empty.ruled_out[call] |= not (in_horizon and has_a_way(empty, call))
