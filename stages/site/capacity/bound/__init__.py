"""How many copies of a working no plan can exceed.

Like the bound on the cost, it holds for every plan that passes the checker, and wherever it simplifies a
rule it grants more than the rule does. Each copy needs room in several *pools*: on one of the lines that it
may use, at one of its platforms, and so on. `gates` and `platforms` find the pools, and the room that the
station's own trains are sure to take. `pools` then counts what fits, to the second. `work` adds what
the teams and the tracks for tasks allow.
"""

from typing import NamedTuple

from shunter.site.checker.trace import PlanTrace
from shunter.site.files.unservable import unservable_calls
from stages.site.capacity.bound.gates import gate_pools
from stages.site.capacity.bound.platforms import platform_pools
from stages.site.capacity.bound.pools import Question, RoomPool, earliest_fit
from stages.site.capacity.bound.work import work_limits


class Ceiling(NamedTuple):
    copies: int
    reason: str
    """What allows no more."""
    times: list[int]
    """Arrivals for which every pool has room. In a simple station they can all be served."""


def ceiling(
    trace: PlanTrace, arrivals: tuple[str, ...], departures: tuple[str, ...], starts: range
) -> Ceiling:
    """For copies of these calls that arrive at any of the `starts`, beside all that the plan serves."""
    instance = trace.instance
    unservable = dict(unservable_calls(instance))
    for call in (*arrivals, *departures):
        if call in unservable:
            return Ceiling(0, f"a copy {unservable[call]}", [])
    if not starts:
        return Ceiling(0, "the period is shorter than a copy's stay", [])
    question = Question(trace, arrivals, departures, starts)
    pools = [*platform_pools(question), *gate_pools(question)]
    if not pools:
        ends = 2 * len(question.access.usable(question.arrivals[0]))
        pools = [RoomPool("one train a second at a platform's end", question.profile([]) + ends, [range(1)])]
    times = earliest_fit(pools, starts)
    limits = [*((pool.most(starts), pool.name) for pool in pools), *work_limits(question)]
    alone, name = min(limits, key=lambda it: it[0])
    if alone <= len(times):
        return Ceiling(alone, name, times)
    return Ceiling(len(times), f"{name}, together with the rest of the track", times)
