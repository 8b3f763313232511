"""Stream an OpenStreetMap file, and keep the railway around one station.

A way names its nodes but does not say where they are. So the file is read once for all railway ways, and
again for the places of their nodes, of which only those near the station are kept.
"""

import math
from array import array
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import osmium

from shunter.errors import InputError
from shunter.importers import Progress
from shunter.importers.geo import Position, offset
from shunter.importers.osm.map_file import MapFile
from shunter.importers.osm.stations import Gazetteer
from shunter.importers.osm.tags import TRACK, Tags, is_in_use, is_platform

Point = tuple[float, float]
"""Metres east and north of the station."""

RADIUS, WIDE_RADIUS = 3_000, 15_000
"""In metres: of the part of the map that is drafted, and of that in which running lines are followed."""
MAX_RAILWAY_NODES = 8_000_000
MAX_RAILWAY_WAYS = 700_000
MAX_NODES_KEPT = {RADIUS: 200_000, WIDE_RADIUS: 1_000_000}


class Way(NamedTuple):
    nodes: "array[int]"
    tags: Tags


@dataclass
class Extract:
    """The railway in use near a station. A way may name nodes that lie further out or are missing."""

    name: str
    centre: Position
    points: dict[int, Point] = field(default_factory=dict)
    node_tags: dict[int, Tags] = field(default_factory=dict)
    tracks: list[Way] = field(default_factory=list)
    platforms: list[Way] = field(default_factory=list)

    def within(self, radius: float) -> "Extract":
        points = {node: point for node, point in self.points.items() if math.hypot(*point) <= radius}
        tracks, platforms = (
            [way for way in ways if not points.keys().isdisjoint(way.nodes)]
            for ways in (self.tracks, self.platforms)
        )
        return replace(self, points=points, tracks=tracks, platforms=platforms)


def read_extract(
    path: Path, name: str, position: Position | None, progress: Progress | None, radius: int = RADIUS
) -> Extract:
    """Without a position, the station is looked up by its name."""
    file = MapFile(path, progress)
    gazetteer = None if position else Gazetteer(file)
    railway = _Railway(file, gazetteer)
    name, centre = gazetteer.find(name) if gazetteer else (name, position)
    assert centre
    extract = Extract(name, centre, tracks=railway.tracks, platforms=railway.platforms)
    located = 0
    for node in file.with_ids(osmium.osm.NODE, railway.nodes, "nodes of the map"):
        if node.location.valid():
            located += 1
            east, north = offset(centre, (node.lat, node.lon))
            if east**2 + north**2 <= radius**2:
                extract.points[node.id] = east, north
                if node.tags:
                    extract.node_tags[node.id] = file.tags(node)
                file.limit(len(extract.points), MAX_NODES_KEPT[radius], f"railway nodes within {radius} m")
    if railway.tracks and located <= len(extract.node_tags) and located < len(set(railway.nodes)) / 2:
        raise InputError(
            f"{path}: the map lacks the nodes of its ways; "
            "end an Overpass query with `out geom;` or with `(._;>;); out;`"
        )
    extract = extract.within(radius)
    near = extract.within(RADIUS)
    file.limit(len(near.points), MAX_NODES_KEPT[RADIUS], f"railway nodes within {RADIUS} m")
    if not near.tracks:
        raise InputError(
            f"{path}: the map has no railway track within {RADIUS} m of {name} "
            f"({centre[0]:.4f}, {centre[1]:.4f}); use a map that covers the station"
        )
    return extract


class _Railway:
    """The tracks and platforms of the whole file. Its stations go to the gazetteer."""

    def __init__(self, file: MapFile, gazetteer: Gazetteer | None) -> None:
        self.tracks: list[Way] = []
        self.platforms: list[Way] = []
        self._file, self.nodes = file, array("q")
        self._shared: dict[tuple[tuple[str, str], ...], Tags] = {}
        outlines: dict[int, Tags] = {}
        kinds = (*TRACK, "platform", "platform_edge", "station", "halt", "stop")
        wanted = osmium.filter.TagFilter(*(("railway", kind) for kind in kinds), ("train", "yes"))
        for count, found in enumerate(file.objects(osmium.osm.ALL & ~osmium.osm.CHANGESET, wanted)):
            if count % 1024 == 0:
                file.progress("railways of the map", count, 0)
            if not is_in_use(tags := file.tags(found)):
                continue
            if found.is_way() and tags.get("railway") in TRACK:
                self._add_way(self.tracks, found, {k: v for k, v in tags.items() if k not in ("name", "ref")})
            elif found.is_way() and is_platform(tags):
                self._add_way(self.platforms, found, tags)
            elif found.is_relation() and is_platform(tags):
                outlines.update((m.ref, {**tags, "area": "yes"}) for m in found.members if m.type == "w")
            elif gazetteer:
                gazetteer.add(found, tags)
        file.progress("railways of the map", 1, 1)
        for way in file.with_ids(osmium.osm.WAY, outlines, "platforms of the map"):
            self._add_way(self.platforms, way, outlines[way.id])

    def _add_way(self, ways: list[Way], way: Any, tags: Tags) -> None:
        nodes = array("q", (node.ref for node in way.nodes))
        ways.append(Way(nodes, self._shared.setdefault(tuple(tags.items()), tags)))
        self.nodes += nodes
        self._file.limit(len(self.nodes), MAX_RAILWAY_NODES, "railway nodes")
        self._file.limit(len(self.tracks) + len(self.platforms), MAX_RAILWAY_WAYS, "railway ways")
