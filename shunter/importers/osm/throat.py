"""A throat as pieces of plain track between switches, in order from left to right."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise

from shapely import LineString

from shunter.importers.osm.approach import Approach
from shunter.importers.osm.berths import Berth
from shunter.importers.osm.geometry import degrees_left, joined, part
from shunter.importers.osm.network import Stretch, TrackGraph

LINE_BEGINS = 30
"""Metres after the last switch."""
TURN_EFFORT, ASSUMED_SLIP_EFFORT = 1, 3


@dataclass(eq=False)
class Piece:
    """It leads away from the platforms. The switch at its end has a higher number than that at its start."""

    line: LineString
    stretches: list[Stretch]
    """None if it is the middle of a double slip, where the two tracks are one."""
    start: int | None = None
    """None at a platform."""
    end: int | None = None
    """None at a siding or a running line."""
    platform: Berth | None = None
    siding: Berth | None = None
    onward: list["Piece"] = field(default_factory=list, repr=False)


@dataclass
class SwitchLayout:
    pieces: list[Piece]
    """Of two that lie side by side, the left comes first."""
    switches: int
    """How many there are, crossings included."""
    assumed_slips: set[int]

    def effort(self, before: Piece, after: Piece) -> int:
        """What it counts against a path that it goes from one piece to the next: nothing, if straight on."""
        if before.stretches[-1].straight_on is after.stretches[0]:
            return 0
        return ASSUMED_SLIP_EFFORT if after.stretches[0].start in self.assumed_slips else TURN_EFFORT

    def slips_relied_on(self, paths: Iterable[Sequence[Piece]]) -> set[int]:
        """A path that begins or ends in the middle of a slip may turn there."""
        turns: set[int] = set()
        for path in paths:
            stretches = [stretch for piece in path for stretch in piece.stretches]
            turns.update(a.end for a, b in pairwise(stretches) if a.straight_on is not b)
            if stretches and not path[-1].stretches:
                turns.add(stretches[-1].end)
        return turns & self.assumed_slips


def lay_out(
    network: TrackGraph, end: Approach, lines: Sequence[Stretch], sidings: Sequence[Berth]
) -> SwitchLayout:
    goals: dict[Stretch, Berth | None] = dict.fromkeys(lines) | {s.stretches[0]: s for s in sidings}
    onward = _useful_turns(end, goals)
    entering: dict[int, list[Stretch]] = defaultdict(list)
    leaving: dict[int, list[Stretch]] = defaultdict(list)
    for stretch, following in onward.items():
        if following:
            entering[stretch.end].append(stretch)
            leaving[stretch.end] += [each for each in following if each not in leaving[stretch.end]]
    switches = [node for node in entering if len(entering[node]) + len(leaving[node]) > 2]
    platforms = {berth.stretches[-1]: berth for berth in end.platforms if berth.stretches[-1] in onward}
    beginning: dict[Stretch, Piece] = {}
    for first in [*platforms, *(stretch for node in switches for stretch in leaving[node])]:
        row = [first]
        while onward[row[-1]] and row[-1].end not in switches:
            row.append(onward[row[-1]][0])
        beginning[first] = _piece(row, platforms.get(first), goals)
    ending = {piece.stretches[-1]: piece for piece in beginning.values()}
    for last, piece in ending.items():
        piece.onward = [beginning[stretch] for stretch in onward[last]]

    work = SwitchLayout([beginning[first] for first in platforms], 0, network.assumed_slips)
    earlier = {
        n: [ending[s].stretches[0].start for s in entering[n] if not ending[s].platform] for n in switches
    }
    for node in TopologicalSorter(earlier).static_order():
        ahead = -entering[node][0].back.heading
        left_first = sorted(leaving[node], key=lambda stretch: -degrees_left(ahead, stretch.sets_off))
        _add_switch(work, [ending[s] for s in entering[node]], [beginning[s] for s in left_first])
    return work


def _useful_turns(end: Approach, goals: dict[Stretch, Berth | None]) -> dict[Stretch, list[Stretch]]:
    """Those on some way from a platform to a goal, that cross neither a siding nor a running line."""
    closed = {stretch.end for berth in goals.values() if berth for stretch in berth.stretches[:-1]}
    open_line = end.reached_from(stretch for stretch, berth in goals.items() if not berth)
    closed.update(stretch.end for stretch in open_line)
    turns: dict[Stretch, list[Stretch]] = {}
    for stretch, onward in end.onward.items():
        if stretch in goals:
            turns[stretch] = []
        elif stretch.end not in closed and (useful := [each for each in onward if each in turns]):
            turns[stretch] = useful
    reached = set(end.exits)
    for stretch in reversed(turns):
        if stretch in reached:
            reached.update(turns[stretch])
    return {stretch: onward for stretch, onward in turns.items() if stretch in reached}


def _piece(row: list[Stretch], platform: Berth | None, goals: dict[Stretch, Berth | None]) -> Piece:
    line, siding = joined(stretch.line for stretch in row), goals.get(row[-1])
    start, finish = row[0].length - platform.after if platform else 0, line.length
    if row[-1] in goals:
        last_switch = max(start, finish - row[-1].length)
        finish = min(finish, last_switch + (siding.before if siding else LINE_BEGINS))
    return Piece(part(line, start, finish), row, platform=platform, siding=siding)


def _add_switch(work: SwitchLayout, entering: list[Piece], leaving: list[Piece]) -> None:
    """A double slip is two switches, toe to toe, so that one track group may end between them."""
    if min(len(entering), len(leaving)) > 1 and all(len(p.onward) == len(leaving) for p in entering):
        middle = Piece(part(leaving[0].line, 0, 0), [], onward=leaving)
        for piece in entering:
            piece.onward = [middle]
        _add_switch(work, entering, [middle])
        entering = [middle]
    for piece in entering:
        piece.end = work.switches
    for piece in leaving:
        piece.start = work.switches
    work.switches += 1
    place = max(map(work.pieces.index, entering)) + 1
    work.pieces[place:place] = leaving
