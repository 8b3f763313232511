"""Follow each running line beyond the throat, to tell how far it is by that line to a place."""

import cmath
import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from shunter.importers.osm.approach import HORIZON, SIDE_TRACK
from shunter.importers.osm.geometry import degrees_left, direction, direction_at, point_at
from shunter.importers.osm.reading import Extract, Point
from shunter.importers.osm.tags import Tags, one_way
from shunter.station.model import Direction

SHARPEST_TURN = 45
"""In degrees. Headings are taken at the next node, so more is allowed than in a throat."""
RELUCTANCE = 10
"""A metre of freight line, of yard or against one-way track counts as so many."""
AT_A_STOP, BESIDE = 250, 80
"""Track within so many metres of a stop leads there; likewise of a point of a shape, or of other track."""
CUT_SHORT = 1_000
THROUGH_ROADS = 15
"""Track within so many metres of the middle of a platform track runs through the station."""
TREND_METRES = 3_000
"""Where a line leaves the map, its heading is taken over this distance, and not from its last bend."""
DETOUR_SHARE, DETOUR_METRES = 0.15, 1_500
"""A way is direct if it is no longer than the shortest by this share, or by these metres."""

_Step = tuple[int, int]


class Lead(NamedTuple):
    metres: dict[str, float]
    """By each running line. Infinite if it does not seem to lead there at all."""
    is_seen: bool
    """The track was followed all the way. Otherwise the rest is an estimate."""
    followed: float
    """The metres of the shortest way that lie on the map."""


class _Exit:
    """Where a line leaves the map."""

    def __init__(self, metres: float, way_back: Sequence[complex]) -> None:
        self.metres, self.at = metres, way_back[0]
        self._way = LineString([(point.real, point.imag) for point in way_back])
        self._heading = direction(point_at(self._way, TREND_METRES), self.at)

    def is_used(self, exits: Sequence["_Exit"]) -> bool:
        """Not if the line goes the long way round to it, nor if it is a stub beside track that goes on."""
        spot = shapely.Point(self.at.real, self.at.imag)
        for other in exits:
            apart = abs(other.at - self.at)
            if apart < AT_A_STOP and not is_direct(self.metres, other.metres):
                return False
            if apart > DETOUR_METRES and other._way.distance(spot) < BESIDE:
                return False
        return True

    def metres_to(self, goal: complex) -> float:
        """As the crow flies, and up to twice that if the line heads away from it."""
        turn = cmath.phase(direction(self.at, goal) / self._heading)
        return self.metres + abs(goal - self.at) * (3 - math.cos(turn)) / 2


def is_direct(metres: float, shortest: float) -> bool:
    return metres <= shortest + max(shortest * DETOUR_SHARE, DETOUR_METRES)


class OpenLines:
    def __init__(
        self,
        extract: Extract,
        lines: Mapping[str, tuple[LineString, Direction]],
        platforms: Sequence[LineString],
    ) -> None:
        """Each line is given by its course from the throat outwards. None is followed back to a platform."""
        self._at = {node: complex(*point) for node, point in extract.points.items()}
        self._kinds = {node: tags.get("railway") for node, tags in extract.node_tags.items()}
        self._arms: dict[int, dict[int, tuple[Tags, bool]]] = defaultdict(dict)
        for way in extract.tracks:
            for a, b in pairwise(way.nodes):
                self._arms[a][b], self._arms[b][a] = (way.tags, True), (way.tags, False)
        self._steps = [(a, b) for a in self._arms for b in self._arms[a] if a in self._at and b in self._at]
        segments = shapely.linestrings(np.array([[extract.points[node] for node in s] for s in self._steps]))
        self._tree = shapely.STRtree(np.asarray(segments))
        middles = [platform.interpolate(0.5, normalized=True) for platform in platforms]
        self._closed = {step for middle in middles for step in self._steps_near(middle, THROUGH_ROADS)}
        self._reach = {name: self._follow(course, way) for name, (course, way) in lines.items()}
        every_exit = [it for _, exits in self._reach.values() for it in exits]
        for _, exits in self._reach.values():
            exits[:] = [it for it in exits if it.is_used(every_exit)] or exits

    def lead(self, place: Point, shape: Sequence[Point] = ()) -> Lead:
        """A shape is the way that trains take there. It is followed for as long as it keeps to the track."""
        seen = self._metres_along_track(place, AT_A_STOP)
        for point in () if seen else shape:
            if further := self._metres_along_track(point, BESIDE):
                seen = further
            elif seen:
                break
        if seen:
            return Lead(dict.fromkeys(self._reach, math.inf) | seen, True, min(seen.values()))
        ways = {
            line: min(((it.metres_to(complex(*place)), it.metres) for it in exits), default=(math.inf, 0.0))
            for line, (_, exits) in self._reach.items()
        }
        return Lead({line: metres for line, (metres, _) in ways.items()}, False, min(ways.values())[1])

    def _steps_near(self, point: shapely.Point, metres: float) -> list[_Step]:
        return [self._steps[n] for n in self._tree.query(point, predicate="dwithin", distance=metres)]

    def _metres_along_track(self, point: Point, within: float) -> dict[str, float]:
        """By each line that passes it, or that the map cuts off just short of it."""
        steps, goal = self._steps_near(shapely.Point(point), within), complex(*point)
        found = {
            line: min(reach[step] + abs(goal - self._at[step[0]]) for step in passed)
            for line, (reach, _) in self._reach.items()
            if (passed := [step for step in steps if step in reach])
        }
        for line, (_, exits) in self._reach.items():
            near = [it.metres_to(goal) for it in exits if abs(it.at - goal) < CUT_SHORT]
            if found and near:
                found.setdefault(line, min(near))
        return found

    def _follow(self, course: LineString, way: Direction) -> tuple[dict[_Step, float], list[_Exit]]:
        """The metres from the station to each step that a train can take, by Dijkstra's method."""
        ahead = direction_at(course, 0)
        a, b = self._steps[self._tree.nearest(course.interpolate(1))]
        first = (a, b) if (self._heading(a, b) / ahead).real > 0 else (b, a)
        start = self._at[first[0]]
        reach: dict[_Step, float] = {}
        before: dict[_Step, _Step] = {}
        queue, exits = [(math.copysign(abs(start), (start / ahead).real), first, first)], []
        while queue:
            metres, step, previous = heapq.heappop(queue)
            if step in reach:
                continue
            reach[step], before[step] = metres, previous
            (here, there), (tags, along) = step, self._arms[step[0]][step[1]]
            is_side_track = tags.get("service") in SIDE_TRACK
            is_freight = tags.get("railway:traffic_mode") == "freight" or tags.get("usage") == "industrial"
            is_wrong_way = way != "both" and one_way(tags) == (along == (way == "in"))
            unusual = (
                is_freight or is_wrong_way or (tags.get("service") in ("yard", "spur") and metres > HORIZON)
            )
            metres += abs(self._at[there] - self._at[here]) * (RELUCTANCE if unusual else 1)
            if self._kinds.get(there) == "buffer_stop":
                continue
            arms = [node for node in self._arms[there] if node != here]
            if not all(node in self._at for node in arms) or not (arms or is_side_track or is_freight):
                exits.append(_Exit(metres, self._way_back(step, before)))
            for node in self._onward(here, there, [node for node in arms if node in self._at]):
                if (there, node) not in self._closed:
                    heapq.heappush(queue, (metres, (there, node), step))
        return reach, exits

    def _onward(self, here: int, there: int, arms: list[int]) -> list[int]:
        if len(self._arms[there]) <= 2:
            return arms
        turns = {n: abs(degrees_left(self._heading(here, there), self._heading(there, n))) for n in arms}
        ahead = sorted((node for node in arms if turns[node] <= SHARPEST_TURN), key=turns.__getitem__)
        return ahead[:1] if self._kinds.get(there) == "railway_crossing" else ahead

    def _heading(self, here: int, there: int) -> complex:
        return direction(self._at[here], self._at[there])

    def _way_back(self, step: _Step, before: Mapping[_Step, _Step]) -> list[complex]:
        nodes = [step[1], step[0]]
        while before[step] != step:
            step = before[step]
            nodes.append(step[0])
        return [self._at[node] for node in nodes]
