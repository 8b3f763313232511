"""Walks a map and judges a draft of it. It shares no code with the importer.

It drives every journey that the draft allows, by every combination of its throats' moves, and lays each two
journeys that rule R6 calls clear on top of each other.
"""

import cmath
import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import osmium
import shapely

ON_THE_TRACK = 0.03


class Journey(NamedTuple):
    tracks: tuple[str, ...]
    gates: dict[str, tuple[int, int]]
    points: list[complex]


def journeys(station):
    """From each platform outwards, with the whole of the platform and of a siding at its end."""
    routes = {(r.throat, r.inner, r.outer): [complex(*p) for p in r.points] for r in station.map.routes}

    def drawn(track, beginning_at):
        points = [complex(*point) for point in station.map.tracks[track]]
        return min(points, points[::-1], key=lambda points: abs(points[0] - beginning_at))

    found = []
    under_way = [Journey((platform,), {}, []) for platform in station.platforms]
    for tracks, gates, points in under_way:
        here = tracks[-1]
        if here in station.lines or here in station.sidings:
            legs = [drawn(tracks[0], points[0][0])[::-1], *points]
            legs += [drawn(here, points[-1][-1])] if here in station.sidings else []
            assert all(abs(a[-1] - b[0]) < ON_THE_TRACK for a, b in pairwise(legs)), f"{tracks} has a gap"
            course = [point for leg in legs for point in leg]
            kept = [b for a, b in pairwise([math.inf, *course]) if abs(a - b) > ON_THE_TRACK]
            found.append(Journey(tracks, gates, kept))
        for name, throat in station.throats.items():
            for number, track in enumerate(throat.outer if here in throat.inner else ()):
                if not {(here, track), (track, here)} <= set(throat.not_allowed):
                    crossed = {**gates, name: (throat.inner.index(here), number)}
                    under_way.append(Journey((*tracks, track), crossed, [*points, routes[name, here, track]]))
    return found


class Walker:
    def __init__(self, path, position):
        places, self.kinds, ways = {}, {}, []
        for found in osmium.FileProcessor(str(path)):
            if found.is_node():
                east = (found.lon - position[1]) * math.cos(math.radians(position[0]))
                places[found.id] = complex(east, found.lat - position[0]) * 111_195
                self.kinds[found.id] = found.tags.get("railway")
            elif found.is_way() and found.tags.get("railway") == "rail":
                implied = found.tags.get("level", "1" if found.tags.get("bridge") == "yes" else "0")
                ways.append(([node.ref for node in found.nodes], found.tags.get("layer", implied)))
        self.places, self.arms, self.rails, self.layers = places, defaultdict(set), [], []
        for nodes, layer in ways:
            for a, b in pairwise(nodes):
                if a in places and b in places and a != b and b not in self.arms[a]:
                    self.arms[a].add(b)
                    self.arms[b].add(a)
                    self.rails.append((a, b))
                    self.layers.append(layer)
        self.tree = shapely.STRtree([_line([places[a], places[b]]) for a, b in self.rails])
        self._rails_under = {}

    def faults(self, station):
        allowed = journeys(station)
        rails = [self.rails_of(journey) for journey in allowed]
        faults = [
            f"{journey.tracks} {fault}"
            for journey, its_rails in zip(allowed, rails, strict=True)
            for fault in self.driving_faults(journey, its_rails)
        ]
        return faults or list(self.touching(allowed, rails))

    def rails_of(self, journey):
        """The map's segments under a journey, in order; None where there is none."""
        rails = []
        for step in pairwise(journey.points):
            if step not in self._rails_under:
                ends = shapely.points([(point.real, point.imag) for point in step])
                near = self.tree.query(ends[0], predicate="dwithin", distance=ON_THE_TRACK)
                gaps = {rail: max(self.tree.geometries[rail].distance(ends)) for rail in near}
                rail = min(gaps, key=gaps.get, default=None)
                self._rails_under[step] = rail if gaps and gaps[rail] < ON_THE_TRACK else None
            if not rails or rails[-1] != self._rails_under[step]:
                rails.append(self._rails_under[step])
        return rails

    def driving_faults(self, journey, rails):
        if None in rails:
            yield "leaves the track"
            return
        points = np.array(journey.points)
        along = np.concatenate([[0], abs(np.diff(points)).cumsum()])
        behind, ahead = (np.interp(along[1:-1] + metres, along, points) for metres in (-10, 10))
        if any(abs(np.angle((ahead - points[1:-1]) / (points[1:-1] - behind), deg=True)) > 30):
            yield "turns too sharply"
        for first, second in pairwise(set(self.rails[rail]) for rail in rails):
            if not first & second:
                yield "jumps from one track to another"
                continue
            (node,), (before,), (after,) = first & second, first - second, second - first
            if self.kinds[node] == "buffer_stop":
                yield "passes a buffer stop"
            if self.kinds[node] == "railway_crossing" and len(self.arms[node]) == 4:
                round_it = sorted(
                    self.arms[node], key=lambda n: cmath.phase(self.places[n] - self.places[node])
                )
                if abs(round_it.index(before) - round_it.index(after)) != 2:
                    yield "turns on a plain crossing"

    def touching(self, allowed, rails):
        """Journeys from the two ends of one platform meet on it, which is not a throat's business."""
        lines = [_line(journey.points) for journey in allowed]
        for a, b in shapely.STRtree(lines).query(lines, predicate="intersects").T:
            first, second = allowed[a], allowed[b]
            shared = first.gates.keys() & second.gates.keys()
            gates = [(first.gates[throat], second.gates[throat]) for throat in shared]
            is_clear = all((a1 - a2) * (b1 - b2) > 0 for (a1, b1), (a2, b2) in gates)
            if a < b and is_clear and first.tracks[0] != second.tracks[0] and self.meet(rails[a], rails[b]):
                yield f"{first.tracks} and {second.tracks} are called clear, but touch"

    def meet(self, first, second):
        """At a node, or by crossing on one layer."""
        return any(
            set(self.rails[a]) & set(self.rails[b])
            or (self.layers[a] == self.layers[b] and self.tree.geometries[a].crosses(self.tree.geometries[b]))
            for a in first
            for b in second
        )


def _line(points):
    return shapely.LineString([(point.real, point.imag) for point in points])
