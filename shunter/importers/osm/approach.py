"""The track that trains can reach from one end of the platforms, and where its throat ends."""

import heapq
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import count

from shunter.importers.osm.berths import Berth
from shunter.importers.osm.network import Stretch, TrackGraph

HORIZON = 1_500
"""Track that goes on for this many metres from the platforms leaves the station."""
LONGEST_THROAT = 900
OPEN_LINE = 250
"""So many metres with no switch on any track end a throat."""
SHORTEST_LINE = 100
"""Of track that ends with no buffer stop, if it is to be taken for a line that the map cuts off."""
SIDE_TRACK = ("yard", "spur", "siding")


@dataclass
class Approach:
    """Stretches lead away from the platforms, and no train that follows them comes to a junction twice."""

    platforms: Sequence[Berth]
    """From left to right, pointing this way."""
    reach: dict[Stretch, float] = field(default_factory=dict)
    """The metres from the nearest platform to the end of each stretch."""
    onward: dict[Stretch, list[Stretch]] = field(default_factory=dict)
    """Its keys are in an order in which each stretch comes after all that it leads to."""

    @property
    def exits(self) -> list[Stretch]:
        return [berth.stretches[-1] for berth in self.platforms]

    def leading_to(self, goals: Iterable[Stretch]) -> set[Stretch]:
        found = set(goals)
        for stretch, onward in self.onward.items():
            if not found.isdisjoint(onward):
                found.add(stretch)
        return found

    def reached_from(self, starts: Iterable[Stretch]) -> set[Stretch]:
        found = set(starts)
        for stretch in reversed(self.onward):
            if stretch in found:
                found.update(self.onward[stretch])
        return found


def explore(platforms: Sequence[Berth]) -> tuple[Approach, Approach]:
    """Both ends at once, so that track which both can reach, such as a loop, goes to the nearer."""
    ends = Approach(platforms), Approach([berth.reversed() for berth in platforms[::-1]])
    taken = {stretch for berth in platforms for stretch in berth.both_ways()}
    within_platforms = {stretch.end for berth in platforms for stretch in berth.stretches[:-1]}
    first_at: dict[int, tuple[Approach, Stretch]] = {}
    tie = count()
    queue = [(b.after, next(tie), end, b.stretches[-1]) for end in ends for b in end.platforms]
    heapq.heapify(queue)
    while queue:
        metres, _, end, stretch = heapq.heappop(queue)
        end.reach[stretch], end.onward[stretch] = metres, []
        owner, first = first_at.setdefault(stretch.end, (end, stretch))
        head_on = (first.back.heading / stretch.back.heading).real < 0
        if metres > HORIZON or owner is not end or head_on or stretch.end in within_platforms:
            continue
        end.onward[stretch] = stretch.onward
        for onward in stretch.onward:
            if onward not in taken:
                taken.update((onward, onward.back))
                heapq.heappush(queue, (metres + onward.length, next(tie), end, onward))
    for end in ends:
        _sort_and_cut_loops(end)
    return ends


def _sort_and_cut_loops(end: Approach) -> None:
    exits = set(end.exits)
    turns = {s: [t for t in onward if t in end.reach and t not in exits] for s, onward in end.onward.items()}
    while True:
        beyond: dict[int, list[int]] = {stretch.end: [] for stretch in turns if turns[stretch]}
        for stretch, onward in turns.items():
            if onward and stretch not in exits and stretch.start in beyond:
                beyond[stretch.start].append(stretch.end)
        try:
            order = {node: place for place, node in enumerate(TopologicalSorter(beyond).static_order())}
            break
        except CycleError as error:
            loop = [s for s in turns if turns[s] and {s.start, s.end} <= set(error.args[1])]
            turns[max(loop, key=end.reach.__getitem__)] = []
    end.onward = {s: turns[s] for s in sorted(turns, key=lambda s: order[s.end] if turns[s] else -1)}


def running_lines(
    network: TrackGraph, end: Approach, stops: Collection[Stretch]
) -> tuple[list[Stretch], set[int]]:
    """The lines, and the junctions between them and the platforms.

    The throat ends where the fewest tracks lead away, after any crossovers that follow closely.
    """
    running = end.leading_to([*_ways_out(network, end), *_next_stations(end, stops)])
    stretches = [stretch for stretch in end.onward if stretch in running]
    reach: dict[int, float] = {}
    for stretch in stretches:
        if not running.isdisjoint(end.onward[stretch]):
            reach[stretch.end] = min(end.reach[stretch], reach.get(stretch.end, HORIZON))
    exits = set(end.exits)
    for stretch in stretches:  # A junction is in the throat as soon as one that it leads to is.
        if stretch.end in reach and stretch.start in reach and stretch not in exits:
            reach[stretch.start] = min(reach[stretch.start], reach[stretch.end])

    def within(metres: float) -> set[int]:
        return {node for node in reach if reach[node] <= metres}

    def leaving(junctions: Collection[int]) -> list[Stretch]:
        return [s for s in stretches if (s in exits or s.start in junctions) and s.end not in junctions]

    limits = [-1.0, *sorted({metres for metres in reach.values() if metres <= LONGEST_THROAT})]
    widths = [len(leaving(within(metres))) for metres in limits]
    last = widths.index(min(widths))
    for index in range(last + 1, len(limits)):
        if limits[index] - limits[index - 1] > OPEN_LINE:
            break
        last = index if widths[index] == widths[last] else last
    junctions = within(limits[last])
    return leaving(junctions), junctions


def _next_stations(end: Approach, stops: Collection[Stretch]) -> list[Stretch]:
    """Track that stops at the platform of a nearby terminus is a running line, and no siding."""
    exits = set(end.exits)
    return [s for s in end.onward if s in stops and s not in exits and end.reach[s] - s.length > OPEN_LINE]


def _ways_out(network: TrackGraph, end: Approach) -> list[Stretch]:
    """Track that goes on to the horizon or off the map; failing that, track that ends with no buffer stop."""
    last = [s for s, onward in end.onward.items() if not onward and s.tag("service") not in SIDE_TRACK]
    far = [s for s in last if end.reach[s] > HORIZON]
    cut = [s for s in last if not s.onward and s.end in network.cut_off]
    loose = [
        s for s in last if not s.onward and not network.is_buffer_stop(s.end) and end.reach[s] > OPEN_LINE
    ]
    return far + cut + ([] if far else [s for s in loose if s.length > SHORTEST_LINE or s.tag("usage")])
