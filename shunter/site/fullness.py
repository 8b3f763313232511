"""How much of a period a plan needs on each platform, running line and throat, and of each team.

A platform is full while a train stands there. A line or a throat is full for as long as its moves would take
if they were pushed together in their order, as in UIC leaflet 406. Whatever is closed or off duty
is full too.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

from shunter.site.checker.conflicts import move_of
from shunter.site.checker.tasks import duties
from shunter.site.checker.trace import PlanTrace
from shunter.site.instance import Kind
from shunter.site.shifts import absences
from shunter.site.simulation.activities import Activities, Activity
from shunter.site.timing import Move

LOOK_BACK = 3600
"""Moves further apart than this are not held in their order."""
TOGETHER = "Throats and lines together"

Crossings = dict[str, dict[Move, Activity]]
"""By track group, each move over it with the run that it is part of."""


class Fullness(NamedTuple):
    name: str
    kind: Literal["platform", "line", "throat", "together", "team"]
    share: float


def fullness(trace: PlanTrace, period: range) -> Iterator[Fullness]:
    instance, seconds = trace.instance, max(len(period) - 1, 1)
    closed = defaultdict(list)
    for closure in instance.closures:
        closed[closure.resource].append((closure.begin, closure.end))
    crossings: Crossings = defaultdict(dict)
    for visit, run, _, _ in (it for own in Activities(trace).passages.values() for it in own):
        if run and run.time in period and visit.resource.kind is Kind.TRACK_GROUP:
            crossings[visit.resource.id][move_of(visit)] = run

    def share(name: str, stays: list[tuple[int, int]], moves: Crossings) -> float:
        return round(
            min((_covered(stays + closed[name], period) + _compressed(trace, moves)) / seconds, 1), 3
        )

    for name, resource in instance.resources.items():
        if resource.kind is Kind.PLATFORM:
            stays = [(it.enter, it.exit) for it in trace.visits.get(name, ())]
            yield Fullness(name, "platform", share(name, stays, {}))
    for name, line in instance.lines.items():
        group, gates = line.gates[0].resource, {it.number for it in line.gates if it.side == "A"}
        own = {move: run for move, run in crossings[group].items() if move.gate_a in gates}
        yield Fullness(name, "line", share(name, [], {group: own}))
    for name, resource in instance.resources.items():
        if resource.kind is Kind.TRACK_GROUP and not resource.outside:
            yield Fullness(name, "throat", share(name, [], {name: crossings[name]}))
    yield Fullness(TOGETHER, "together", share("", [], crossings))
    for name, its in duties(trace).items():
        taken = [*((it.begin, it.end, 1) for it in its), *absences(instance, name)]
        busy = sum(members * _covered([(begin, end)], period) for begin, end, members in taken)
        yield Fullness(name, "team", round(min(busy / seconds / instance.teams[name].size, 1), 3))


def _covered(periods: list[tuple[int, int]], within: range) -> int:
    seconds, reached = 0, within.start
    for begin, end in sorted(periods):
        seconds += max(min(end, within.stop - 1) - max(begin, reached), 0)
        reached = max(reached, end)
    return seconds


def _compressed(trace: PlanTrace, crossings: Crossings) -> int:
    """The longest chain of conflicts, and a headway after it. A run does not halt between two throats."""
    timing, gaps = trace.timing, []
    starts = {run: 0 for moves in crossings.values() for run in moves.values()}
    for group, runs in crossings.items():
        for first, second, gap, needed in timing.conflicts(group, sorted(runs), LOOK_BACK):
            gaps.append((runs[first], runs[second], runs[second].time - runs[first].time - gap + needed))
    gaps.sort(key=lambda it: it[1].time)
    has_moved = True
    while has_moved:  # Two runs can each be first in another throat.
        has_moved = False
        for earlier, later, least in gaps:
            if starts[later] < starts[earlier] + least:
                starts[later], has_moved = starts[earlier] + least, True
    ends = (
        starts[run] + timing.barred(group, move, move.entry_side).stop - move.time
        for group, runs in crossings.items()
        for move, run in runs.items()
    )
    return max(ends, default=0)
