"""Where the map shows that trains stop: beside a platform, or at a stop position."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import shapely
from shapely import LineString

from shunter.importers.osm.geometry import degrees_left, direction_at, point_at
from shunter.importers.osm.network import Stretch, TrackGraph
from shunter.importers.osm.reading import Extract, Tags, Way

SEARCH_RADIUS = 1_500
SHORTEST_PLATFORM = 40
STEP = 4
"""Platforms are looked at every so many metres."""
REACH, LONG_REACH = 4.0, 8.0
"""From a platform to its track; further if it is drawn as a mere line or the track has a stop position."""
PARALLEL_DEGREES = 20
REACH_WITHOUT_SIGNS = 60
BETWEEN_STATIONS = 150


@dataclass
class Face:
    """What the map says about stopping on one stretch. Places are metres from its start."""

    beside_platform: list[float] = field(default_factory=list)
    platforms: list[Tags] = field(default_factory=list)
    """For each of those places."""
    stops: list[tuple[float, Tags]] = field(default_factory=list)

    @property
    def metres(self) -> float:
        """Alongside a platform."""
        return STEP * len({round(place / STEP) for place in self.beside_platform})

    @property
    def is_stop(self) -> bool:
        return self.metres >= SHORTEST_PLATFORM or bool(self.stops)


def find_faces(extract: Extract, network: TrackGraph) -> dict[Stretch, Face]:
    faces: dict[Stretch, Face] = defaultdict(Face)
    tree = shapely.STRtree([stretch.line for stretch in network.stretches])
    for stretch in network.stretches:
        for node in stretch.nodes:
            tags = network.tags[node]
            is_stop = tags.get("public_transport") == "stop_position" or tags.get("railway") == "stop"
            if is_stop and tags.get("train") != "no" and abs(complex(*network.points[node])) < SEARCH_RADIUS:
                faces[stretch].stops.append((stretch.line.project(shapely.Point(network.points[node])), tags))
    for platform in extract.platforms:
        for known, nodes in groupby(platform.nodes, extract.points.__contains__):
            points = [extract.points[node] for node in nodes] if known else []
            if len(points) > 1 and min(abs(complex(*point)) for point in points) < SEARCH_RADIUS:
                _look_across(LineString(points), platform, network, tree, faces)
    return {stretch: _nearest_halt(face, stretch) for stretch, face in faces.items()}


def faces_abreast(network: TrackGraph) -> dict[Stretch, Face]:
    """For a map with no sign of a platform: a stop on each through track level with the station."""
    station = shapely.Point(0, 0)
    tracks = [stretch for stretch in network.stretches if stretch.tag("service") in ("", "siding")]
    if not tracks:
        return {}
    nearest = min(tracks, key=lambda stretch: stretch.line.distance(station)).line
    level = min(max(nearest.project(station), REACH_WITHOUT_SIGNS), nearest.length - STEP)
    middle, across = point_at(nearest, level), direction_at(nearest, level) * 1j * REACH_WITHOUT_SIGNS
    section = LineString([(end.real, end.imag) for end in (middle - across, middle + across)])
    return {
        stretch: Face(stops=[(stretch.line.project(stretch.line.intersection(section).centroid), {})])
        for stretch in tracks
        if stretch.line.intersects(section)
    }


def is_below_ground(tags: Tags) -> bool:
    negative = any(re.match(r"-\d", tags.get(key, "")) for key in ("layer", "level"))
    return negative or tags.get("tunnel") == "yes"


def _nearest_halt(face: Face, stretch: Stretch) -> Face:
    """One stretch may run through several stations."""
    places = np.sort([*face.beside_platform, *(place for place, _ in face.stops)])
    halts = np.split(places, np.flatnonzero(np.diff(places) > BETWEEN_STATIONS) + 1)
    nearest = min(halts, key=lambda halt: abs(point_at(stretch.line, halt.mean())))
    kept = [n for n, place in enumerate(face.beside_platform) if nearest[0] <= place <= nearest[-1]]
    return Face(
        [face.beside_platform[n] for n in kept],
        [face.platforms[n] for n in kept],
        [stop for stop in face.stops if nearest[0] <= stop[0] <= nearest[-1]],
    )


def _look_across(
    edge: LineString, platform: Way, network: TrackGraph, tree: shapely.STRtree, faces: dict[Stretch, Face]
) -> None:
    """From every few metres of a platform's edge, find the first track to the left and to the right."""
    tags = platform.tags
    is_outline = (
        platform.nodes[0] == platform.nodes[-1] or "area" in tags or tags.get("railway") == "platform_edge"
    )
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
    seen, below = set(), is_below_ground(tags)
    for hit in np.argsort(gaps, kind="stable"):
        stretch, ray = network.stretches[track_of[hit]], ray_of[hit]
        if ray in seen or (below and not any(is_below_ground(way) for way, _ in stretch.ways)):
            continue
        if abs(abs(degrees_left(along[ray], headings[hit])) - 90) > 90 - PARALLEL_DEGREES:
            seen.add(ray)
            if is_outline and gaps[hit] > REACH and not (stretch in faces and faces[stretch].stops):
                continue
            faces[stretch].beside_platform.append(float(places[hit]))
            faces[stretch].platforms.append(tags)
