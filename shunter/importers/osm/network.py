"""The track as stretches between junctions, and the turns that a train can take from one to the next."""

import cmath
import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, combinations, count, pairwise
from typing import NamedTuple

import shapely
from shapely import LineString

from shunter.importers.osm.geometry import degrees_left, direction, point_at
from shunter.importers.osm.reading import Extract, Way
from shunter.importers.osm.tags import Height, Tags, one_way

SHARPEST_TURN = 30
"""In degrees, between headings taken `HEADING_METRES` from the junction."""
HEADING_METRES = 10
CLEARANCE, LONGEST_FOULING = 3.0, 60
"""A train stands clear of a switch where the two tracks are this far apart, or this far from it."""
SHORT_WAY = 100
STUB = 0.001


class Segment(NamedTuple):
    start: int
    end: int
    way: Way


@dataclass(eq=False)
class Stretch:
    """Plain track from one junction or end of track to the next, in one direction."""

    nodes: list[int]
    line: LineString
    ways: list[tuple[Tags, bool]]
    """For each segment, the tags of its way and whether that is drawn in this direction."""
    back: "Stretch" = field(init=False, repr=False)
    onward: list["Stretch"] = field(default_factory=list, repr=False)
    """Those that a train can go on to."""
    straight_on: "Stretch | None" = field(default=None, repr=False)

    @property
    def start(self) -> int:
        return self.nodes[0]

    @property
    def end(self) -> int:
        return self.nodes[-1]

    @cached_property
    def length(self) -> float:
        return self.line.length

    @cached_property
    def heading(self) -> complex:
        return direction(point_at(self.line, 0), point_at(self.line, HEADING_METRES))

    @cached_property
    def sets_off(self) -> complex:
        """Its direction at the very start, which decides the order of the tracks around a junction."""
        return direction(point_at(self.line, 0), point_at(self.line, 0.01))

    @cached_property
    def is_wrong_way(self) -> bool:
        """It is one-way, the other way. Tags that contradict each other count for nothing."""
        return {one_way(tags) == along for tags, along in self.ways if one_way(tags) is not None} == {False}

    @cached_property
    def _metres_to_nodes(self) -> list[float]:
        return list(accumulate(math.dist(*pair) for pair in pairwise(self.line.coords)))

    def tags_at(self, metres: float) -> Tags:
        return self.ways[min(bisect(self._metres_to_nodes, metres), len(self.ways) - 1)][0]

    def tag(self, key: str) -> str:
        """The value that most of its length has."""
        metres: dict[str, float] = defaultdict(float)
        for (tags, _), (here, there) in zip(self.ways, pairwise(self.line.coords), strict=True):
            metres[tags.get(key, "")] += abs(complex(*there) - complex(*here))
        return max(metres, key=metres.__getitem__)

    def straight_ahead(self, metres: float) -> Iterator["Stretch"]:
        """The stretches that begin within this distance of its end, going straight on."""
        stretch, seen = self.straight_on, {self}
        while stretch and metres >= 0 and stretch not in seen:
            yield stretch
            seen.add(stretch)
            metres -= stretch.length
            stretch = stretch.straight_on


class TrackGraph:
    def __init__(self, extract: Extract) -> None:
        self.points = dict(extract.points)
        self.tags: dict[int, Tags] = defaultdict(dict, extract.node_tags)
        self.cut_off = {
            here
            for way in extract.tracks
            for pair in pairwise(way.nodes)
            for here, there in (pair, pair[::-1])
            if there not in self.points
        }
        """Nodes beyond which the track goes on, but the map does not."""
        self.stretches: list[Stretch] = []
        """One direction of each."""
        self.leaving: dict[int, list[Stretch]] = defaultdict(list)
        self.assumed_slips: set[int] = set()
        self._new_nodes = count(min(0, *self.points) - 1, -1)
        segments = self._with_crossings(self._segments(extract), extract.tracks)
        self._join(segments + self._stubs(segments))
        for node in self.leaving:
            self._find_turns(node)

    def is_buffer_stop(self, node: int) -> bool:
        return self.tags[node].get("railway") == "buffer_stop"

    def fouled(self, stretch: Stretch) -> float:
        """How many metres at its start are too close to another track for a train to stand there."""
        arms = [arm for arm in self.leaving[stretch.start] if arm is not stretch]
        if len(arms) == 1 and (arms[0].heading / stretch.heading).real < 0:
            return 0
        others = [arm.line for arm in arms]
        for metres in range(0, LONGEST_FOULING, 2):
            if all(shapely.distance(stretch.line.interpolate(metres), others) >= CLEARANCE):
                return metres
        return LONGEST_FOULING

    def _segments(self, extract: Extract) -> list[Segment]:
        segments = {
            frozenset(pair): Segment(*pair, way)
            for way in extract.tracks
            for pair in pairwise(way.nodes)
            if pair[0] != pair[1] and pair[0] in self.points and pair[1] in self.points
        }
        return list(segments.values())

    def _with_crossings(self, segments: list[Segment], ways: list[Way]) -> list[Segment]:
        """Put a diamond crossing wherever two tracks cross on the level and the map has no node."""
        lines = [LineString([self.points[s.start], self.points[s.end]]) for s in segments]
        if not lines:
            return []
        layers = self._layers(ways)
        added = defaultdict(list)
        for first, second in shapely.STRtree(lines).query(lines, predicate="crosses").T.tolist():
            if first < second and layers[id(segments[first].way)] & layers[id(segments[second].way)]:
                node, at = next(self._new_nodes), lines[first].intersection(lines[second]).centroid
                self.points[node], self.tags[node] = (at.x, at.y), {"railway": "railway_crossing"}
                for index in (first, second):
                    added[index].append((lines[index].project(at), node))
        return [
            Segment(*pair, way)
            for index, (start, end, way) in enumerate(segments)
            for pair in pairwise([start, *(node for _, node in sorted(added[index])), end])
        ]

    def _stubs(self, segments: list[Segment]) -> list[Segment]:
        """Where tracks meet on the very edge of the map, a token length of the one track that goes on."""
        arms = defaultdict(list)
        for start, end, way in segments:
            for here, there in ((start, end), (end, start)):
                if here in self.cut_off:
                    arms[here].append((direction(*(complex(*self.points[n]) for n in (there, here))), way))
        stubs = []
        for node, ((ahead, way), *others) in arms.items():
            if others and all(abs(degrees_left(ahead, other)) <= SHARPEST_TURN for other, _ in others):
                tip, at = next(self._new_nodes), complex(*self.points[node]) + ahead * STUB
                self.points[tip], self.tags[node] = (at.real, at.imag), {}
                self.cut_off.add(tip)
                stubs.append(Segment(node, tip, Way(way.nodes, {})))
        return stubs

    def _layers(self, ways: list[Way]) -> dict[int, set[float]]:
        """A short way that is no bridge or tunnel may also lie on the layer of any track that it joins."""
        at_node = defaultdict(set)
        for way in ways:
            for node in way.nodes:
                at_node[node].add(Height.of(way.tags).layer)
        layers = {}
        for way in ways:
            places = [complex(*self.points[node]) for node in way.nodes if node in self.points]
            layers[id(way)] = {Height.of(way.tags).layer}
            if abs(places[0] - places[-1]) < SHORT_WAY and not Height.of(way.tags).structure:
                layers[id(way)].update(*(at_node[node] for node in way.nodes))
        return layers

    def _join(self, segments: list[Segment]) -> None:
        neighbours: dict[int, dict[int, tuple[Tags, bool]]] = defaultdict(dict)
        for start, end, way in segments:
            neighbours[start][end], neighbours[end][start] = (way.tags, True), (way.tags, False)
        junctions = {node: None for node in neighbours if not self._is_plain(node, neighbours)}
        done: set[tuple[int, int]] = set()
        for start in [*junctions, *neighbours]:  # What the junctions leave over are rings.
            for second in neighbours[start]:
                if (start, second) in done:
                    continue
                nodes = [start, second]
                while nodes[-1] not in junctions and nodes[-1] != start:
                    nodes.append(next(node for node in neighbours[nodes[-1]] if node != nodes[-2]))
                pair = []
                for order in (nodes, nodes[::-1]):
                    done.update(pairwise(order))
                    line = LineString([self.points[node] for node in order])
                    pair.append(Stretch(order, line, [neighbours[a][b] for a, b in pairwise(order)]))
                    self.leaving[order[0]].append(pair[-1])
                pair[0].back, pair[1].back = pair[1], pair[0]
                self.stretches.append(pair[0])

    def _is_plain(self, node: int, neighbours: Mapping[int, Collection[int]]) -> bool:
        """A sharp corner ends a stretch, unless it is a mere jog in track that runs straight on."""
        if len(neighbours[node]) != 2 or self.is_buffer_stop(node):
            return False
        here = complex(*self.points[node])

        def towards(onward: int, metres: float) -> complex:
            last = node
            while abs(complex(*self.points[onward]) - here) < metres and len(neighbours[onward]) == 2:
                last, onward = onward, next(each for each in neighbours[onward] if each != last)
                if onward == node:
                    break
            return direction(here, complex(*self.points[onward]))

        sides = ([towards(each, metres) for each in neighbours[node]] for metres in (STUB, HEADING_METRES))
        return any(abs(degrees_left(-before, after)) <= SHARPEST_TURN for before, after in sides)

    def _find_turns(self, node: int) -> None:
        if self.is_buffer_stop(node):
            return
        arms = sorted(self.leaving[node], key=lambda arm: cmath.phase(arm.sets_off))
        turns = [pair for pair in combinations(arms, 2) if _bend(pair) <= SHARPEST_TURN]
        straight = [
            pair for pair in turns if len(arms) == 4 and arms.index(pair[1]) - arms.index(pair[0]) == 2
        ]
        two_tracks_cross = len(straight) == 2
        if not two_tracks_cross:
            straight = []
            for pair in sorted(turns, key=_bend):
                if not any(arm in other for other in straight for arm in pair):
                    straight.append(pair)
        kind = self.tags[node].get("railway:switch", "")
        if self.tags[node].get("railway") == "railway_crossing":
            turns = straight
        elif two_tracks_cross and "double_slip" not in kind:
            # The map never says on which side a single slip lies.
            if "single_slip" in kind or any(self._is_doubled(pair) for pair in turns if pair not in straight):
                turns = straight
            else:
                self.assumed_slips.add(node)
        for pair in turns:
            for entry, onward in (pair, pair[::-1]):
                entry.back.onward.append(onward)
                if pair in straight:
                    entry.back.straight_on = onward

    def _is_doubled(self, turn: tuple[Stretch, Stretch]) -> bool:
        """Plain track makes the same link, as in a scissors crossover, so nobody would lay a slip."""
        return any(other.end == turn[1].end for other in self.leaving[turn[0].end])


def _bend(arms: tuple[Stretch, Stretch]) -> float:
    return abs(degrees_left(-arms[0].heading, arms[1].heading))
