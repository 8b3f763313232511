"""Where the map shows that trains stop: beside a platform, or at a stop position."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, product, starmap
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString

from shunter.importers.osm.geometry import degrees_left, direction_at, point_at
from shunter.importers.osm.network import Stretch, TrackGraph
from shunter.importers.osm.reading import Extract, Way
from shunter.importers.osm.tags import HEIGHT_KEYS, Height, Tags, is_stop

SEARCH_RADIUS = 1_500
SHORTEST_PLATFORM = 40
STEP = 4
"""Platforms are looked at every so many metres."""
REACH, LONG_REACH = 4.0, 8.0
"""From a platform to its track; further if it is drawn as a mere line or the track has a stop position."""
PARALLEL_DEGREES = 20
REACH_WITHOUT_SIGNS = 60
BETWEEN_STATIONS = 150


class Sighting(NamedTuple):
    """Of a platform, from one spot on a stretch."""

    place: float
    """In metres from the start of the stretch."""
    gap: float
    tags: Tags


@dataclass
class Face:
    """What the map says about stopping on one stretch."""

    beside: list[Sighting] = field(default_factory=list)
    stops: list[tuple[float, Tags]] = field(default_factory=list)

    @property
    def metres(self) -> float:
        """Alongside a platform."""
        return STEP * len({round(seen.place / STEP) for seen in self.beside})

    @property
    def is_stop(self) -> bool:
        return self.metres >= SHORTEST_PLATFORM or bool(self.stops)


def find_faces(extract: Extract, network: TrackGraph) -> dict[Stretch, Face]:
    faces: dict[Stretch, Face] = defaultdict(Face)
    tree = shapely.STRtree([stretch.line for stretch in network.stretches])
    for stretch in network.stretches:
        for node in stretch.nodes:
            if is_stop(tags := network.tags[node]) and abs(complex(*network.points[node])) < SEARCH_RADIUS:
                faces[stretch].stops.append((stretch.line.project(shapely.Point(network.points[node])), tags))
    stopped_at = set(faces)
    for platform in _with_heights(extract.platforms):
        tags, is_closed = platform.tags, platform.nodes[0] == platform.nodes[-1]
        reach = REACH if is_closed or "area" in tags or tags.get("railway") == "platform_edge" else LONG_REACH
        for known, nodes in groupby(platform.nodes, extract.points.__contains__):
            points = [extract.points[node] for node in nodes] if known else []
            if len(points) > 1 and min(abs(complex(*point)) for point in points) < SEARCH_RADIUS:
                edge = LineString(points)
                hits = _at_its_height(list(_look_across(edge, network, tree)), edge, Height.of(tags))
                for hit in {hit.ray: hit for hit in hits[::-1]}.values():  # The nearest hides the others.
                    if hit.gap <= reach or hit.stretch in stopped_at:
                        faces[hit.stretch].beside.append(Sighting(hit.place, hit.gap, tags))
    return {stretch: _nearest_halt(face, stretch) for stretch, face in faces.items()}


def faces_abreast(network: TrackGraph) -> dict[Stretch, Face]:
    """For a map with no sign of a platform: a stop on each through track level with the station.

    Where these lie at several heights, the station is at that of most, or else the one nearest the ground.
    """
    station = shapely.Point(0, 0)
    tracks = [stretch for stretch in network.stretches if stretch.tag("service") in ("", "siding")]
    if not tracks:
        return {}
    nearest = min(tracks, key=lambda stretch: stretch.line.distance(station)).line
    level = min(max(nearest.project(station), REACH_WITHOUT_SIGNS), nearest.length - STEP)
    middle, across = point_at(nearest, level), direction_at(nearest, level) * 1j * REACH_WITHOUT_SIGNS
    section = LineString([(end.real, end.imag) for end in (middle - across, middle + across)])
    places = {
        s: s.line.project(s.line.intersection(section).centroid) for s in tracks if s.line.intersects(section)
    }
    heights = {stretch: Height.of(stretch.tags_at(place)) for stretch, place in places.items()}
    counts = Counter(heights.values())
    usual = max(counts, key=lambda height: (counts[height], -abs(height.layer)), default=Height.of({}))
    return {
        s: Face(stops=[(place, {})]) for s, place in places.items() if not heights[s].is_surely_not(usual)
    }


def _with_heights(platforms: list[Way]) -> Iterator[Way]:
    """An edge lies at the height of the platform whose nodes it shares."""
    heights = {
        node: height
        for way in platforms
        if (height := {key: way.tags[key] for key in HEIGHT_KEYS if key in way.tags})
        for node in way.nodes
    }
    for way in platforms:
        is_edge = way.tags.get("railway") == "platform_edge"
        yield Way(way.nodes, {**heights.get(way.nodes[0], {}), **way.tags}) if is_edge else way


def _nearest_halt(face: Face, stretch: Stretch) -> Face:
    """One stretch may run through several stations."""
    places = np.sort([*(seen.place for seen in face.beside), *(place for place, _ in face.stops)])
    halts = np.split(places, np.flatnonzero(np.diff(places) > BETWEEN_STATIONS) + 1)
    nearest = min(halts, key=lambda halt: abs(point_at(stretch.line, halt.mean())))
    return Face(
        [seen for seen in face.beside if nearest[0] <= seen.place <= nearest[-1]],
        [stop for stop in face.stops if nearest[0] <= stop[0] <= nearest[-1]],
    )


class _Hit(NamedTuple):
    ray: int
    stretch: Stretch
    place: float
    gap: float


def _look_across(edge: LineString, network: TrackGraph, tree: shapely.STRtree) -> Iterator[_Hit]:
    """From every few metres of a platform's edge, the parallel tracks on both sides; the nearest first."""
    points = shapely.get_coordinates(edge.segmentize(STEP)) @ np.array([1, 1j])
    steps = np.diff(points)
    middles, along = np.tile((points[:-1] + steps / 2)[steps != 0], 2), np.tile(steps[steps != 0], 2)
    if not len(middles):
        return
    tips = middles + along / abs(along) * LONG_REACH * np.repeat([1j, -1j], len(along) // 2)
    rays = np.asarray(shapely.linestrings(np.stack([middles, tips], axis=1).view(float).reshape(-1, 2, 2)))
    ray_of, track_of = tree.query(rays, predicate="intersects")
    feet, tracks = shapely.get_point(rays[ray_of], 0), tree.geometries[track_of]
    gaps, places = shapely.distance(feet, tracks), shapely.line_locate_point(tracks, feet)
    ahead, behind = (shapely.line_interpolate_point(tracks, np.maximum(places + d, 0)) for d in (2, -2))
    headings = (shapely.get_coordinates(ahead) - shapely.get_coordinates(behind)) @ np.array([1, 1j])
    for hit in np.argsort(gaps, kind="stable"):
        if abs(abs(degrees_left(along[ray_of[hit]], headings[hit])) - 90) > 90 - PARALLEL_DEGREES:
            yield _Hit(ray_of[hit], network.stretches[track_of[hit]], float(places[hit]), float(gaps[hit]))


def _at_its_height(hits: list[_Hit], edge: LineString, platform: Height) -> list[_Hit]:
    """Leave out the tracks that pass over or under a platform.

    Platforms often lack the layer of their track, so it is the tracks that are compared. Of those that run
    close along it, the one whose height is most like the platform's belongs to it. Another does not, if it is
    surely at a different height all along, or if it is on another layer and within the platform's outline.
    """
    by_stretch = defaultdict(list)
    for hit in hits:
        by_stretch[hit.stretch].append(hit)
    heights = {s: {Height.of(s.tags_at(hit.place)) for hit in its} for s, its in by_stretch.items()}
    outline = shapely.Polygon(edge if edge.is_closed and len(edge.coords) > 3 else None)

    def may_belong(stretch: Stretch) -> bool:
        if platform.is_below_ground:
            return any(Height.of(tags).is_below_ground for tags, _ in stretch.ways)
        return any(height.structure >= 0 or height.gap(platform) < 2 for height in heights[stretch])

    def is_within(stretch: Stretch) -> bool:
        spots = shapely.line_interpolate_point(stretch.line, [hit.place for hit in by_stretch[stretch]])
        return bool(shapely.contains(outline, spots).mean() > 0.5)

    def unlikeness(stretch: Stretch) -> tuple[bool, bool, float, float]:
        return (
            is_within(stretch) or by_stretch[stretch][0].gap > REACH,
            STEP * len(by_stretch[stretch]) < SHORTEST_PLATFORM,
            min(height.gap(platform) for height in heights[stretch]),
            min(abs(height.layer) for height in heights[stretch]),
        )

    def passes_by(stretch: Stretch, own: Stretch) -> bool:
        pairs = list(product(heights[own], heights[stretch]))
        return all(starmap(Height.is_surely_not, pairs)) or (
            all(starmap(Height.gap, pairs)) and is_within(stretch)
        )

    possible = list(filter(may_belong, heights))
    own = min(possible, key=unlikeness, default=None)
    kept = {stretch for stretch in possible if own and not passes_by(stretch, own)}
    return [hit for hit in hits if hit.stretch in kept]
