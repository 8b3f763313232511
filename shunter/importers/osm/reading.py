"""Stream an OpenStreetMap file, and keep the railway around one station.

A way names its nodes but does not say where they are. So the file is read once for all railway ways, and
again for the places of their nodes, of which only those near the station are kept.
"""

from array import array
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from sys import intern
from typing import Any, NamedTuple

import numpy as np
import osmium
from numpy.typing import NDArray
from rapidfuzz import fuzz, process, utils

from shunter.errors import InputError
from shunter.importers import Progress
from shunter.importers.geo import Position, distance, offset

Tags = Mapping[str, str]
Point = tuple[float, float]
"""Metres east and north of the station."""

RADIUS = 3_000
"""Of the part of the map that is kept, in metres."""
MAX_RAILWAY_NODES = 8_000_000
MAX_RAILWAY_WAYS = 700_000
MAX_NODES_NEARBY = 200_000

# osmium's filter on ids takes 4 MB for each block of 2**25 ids that it touches, and the nodes of any real
# railway are spread over some 400 blocks. So they are fetched a few blocks at a time.
BLOCK_BITS, BLOCKS_AT_ONCE = 25, 64
SMALL_FILE_BYTES = 2_000_000
"""Below this, looking at every node is quicker than setting up the filter."""

TRACK = ("rail", "narrow_gauge")
_FORMATS = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"<": "osm", b"\xff\xfe<": "osm", b"\xfe\xff": "osm"}
_KEYS = (
    *("railway", "public_transport", "service", "usage", "name", "ref", "local_ref", "railway:track_ref"),
    *("railway:switch", "railway:preferred_direction", "oneway", "layer", "level", "tunnel", "bridge"),
    *("train", "subway", "tram", "light_rail"),
)


class Way(NamedTuple):
    nodes: "array[int]"
    tags: Tags


@dataclass
class Extract:
    """The railway near a station. A way may name nodes that lie further out, or that the file lacks."""

    points: dict[int, Point] = field(default_factory=dict)
    node_tags: dict[int, Tags] = field(default_factory=dict)
    tracks: list[Way] = field(default_factory=list)
    platforms: list[Way] = field(default_factory=list)


def read_extract(path: Path, name: str, position: Position | None, progress: Progress | None) -> Extract:
    """Without a position, the station is looked up by its name."""
    file = _MapFile(path, progress or (lambda *_: None))
    railway = _Railway(file)
    centre = position or _find_station(path, name, railway.stations)
    extract = Extract()
    for node in file.with_ids(osmium.osm.NODE, railway.node_ids(), "nodes of the map"):
        if node.location.valid():
            east, north = offset(centre, (node.lat, node.lon))
            if east**2 + north**2 <= RADIUS**2:
                extract.points[node.id] = east, north
                if node.tags:
                    extract.node_tags[node.id] = file.tags(node)
                file.limit(len(extract.points), MAX_NODES_NEARBY, f"railway nodes within {RADIUS} m")
    extract.tracks = [way for way in railway.tracks if not extract.points.keys().isdisjoint(way.nodes)]
    extract.platforms = [way for way in railway.platforms if not extract.points.keys().isdisjoint(way.nodes)]
    if not extract.tracks:
        raise InputError(
            f"{path}: the map has no railway track within {RADIUS} m of {name} "
            f"({centre[0]:.4f}, {centre[1]:.4f}); use a map that covers the station"
        )
    return extract


class _MapFile:
    def __init__(self, path: Path, progress: Progress) -> None:
        self.path, self.progress = path, progress
        try:
            with path.open("rb") as stream:
                head = stream.read(256).removeprefix(b"\xef\xbb\xbf").lstrip()
        except OSError as error:
            raise InputError(f"{path}: the map cannot be opened: {error.strerror}") from None
        formats = [name for magic, name in _FORMATS.items() if head.startswith(magic)]
        if not formats and b"OSMHeader" not in head:
            raise InputError(f"{path}: this is not an OpenStreetMap file; give a .osm.pbf or a .osm (XML)")
        self.format = formats[0] if formats else "pbf"

    def objects(self, kinds: osmium.osm.osm_entity_bits, *filters: Any) -> Iterator[Any]:
        # The path is made absolute because osmium would download one that looks like an address.
        reader: Any = osmium.FileProcessor(osmium.io.File(str(self.path.absolute()), self.format), kinds)
        for each in filters:
            reader.with_filter(each)
        try:
            yield from (found for found in reader if not found.deleted)
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            raise InputError(f"{self.path}: the map is damaged or cut short: {error}") from None

    def with_ids(self, kind: osmium.osm.osm_entity_bits, ids: NDArray[np.int64], label: str) -> Iterator[Any]:
        """The objects with these ids, which are sorted."""
        if not len(ids):
            return
        found: Iterator[Any]
        # The filter cannot hold the negative ids that an editor gives to new objects, nor enormous ones.
        if self.path.stat().st_size < SMALL_FILE_BYTES or ids[0] < 0 or ids[-1] >= 2**40:
            found = (each for each in self.objects(kind) if ids[ids[:-1].searchsorted(each.id)] == each.id)
        else:
            firsts = np.unique(ids >> BLOCK_BITS, return_index=True)[1]
            batches = np.split(ids, firsts[BLOCKS_AT_ONCE::BLOCKS_AT_ONCE])
            found = (each for batch in batches for each in self.objects(kind, osmium.filter.IdFilter(batch)))
        for count, each in enumerate(found):
            if count % 4096 == 0:
                self.progress(label, count, len(ids))
            yield each
        self.progress(label, len(ids), len(ids))

    def tags(self, found: Any) -> Tags:
        try:
            return {key: intern(value) for key in _KEYS if (value := found.tags.get(key))}
        except UnicodeDecodeError:
            raise InputError(f"{self.path}: a tag of object {found.id} is not UTF-8 text") from None

    def limit(self, count: int, most: int, what: str) -> None:
        if count > most:
            raise InputError(f"{self.path}: the map has more than {most:,} {what}; cut out a smaller area")


class _Railway:
    """The tracks, platforms and stations of the whole file."""

    def __init__(self, file: _MapFile) -> None:
        self.tracks: list[Way] = []
        self.platforms: list[Way] = []
        self.stations: list[tuple[str, Position]] = []
        self._file, self._nodes = file, array("q")
        self._shared: dict[tuple[tuple[str, str], ...], Tags] = {}
        outlines: dict[int, Tags] = {}
        kinds = (*TRACK, "platform", "platform_edge", "station", "halt")
        wanted = osmium.filter.TagFilter(*(("railway", kind) for kind in kinds), ("train", "yes"))
        for count, found in enumerate(file.objects(osmium.osm.ALL & ~osmium.osm.CHANGESET, wanted)):
            if count % 1024 == 0:
                file.progress("railways of the map", count, 0)
            tags = file.tags(found)
            if found.is_node():
                self._add_station(found, tags)
            elif found.is_way() and tags.get("railway") in TRACK:
                self._add_way(
                    self.tracks, found, {key: tags[key] for key in tags if key not in ("name", "ref")}
                )
            elif found.is_way() and _is_platform(tags):
                self._add_way(self.platforms, found, tags)
            elif found.is_relation() and _is_platform(tags):
                outlines.update((m.ref, {**tags, "area": "yes"}) for m in found.members if m.type == "w")
        file.progress("railways of the map", 1, 1)
        members = np.array(sorted(outlines), dtype=np.int64)
        for way in file.with_ids(osmium.osm.WAY, members, "platforms of the map"):
            self._add_way(self.platforms, way, outlines[way.id])

    def _add_station(self, node: Any, tags: Tags) -> None:
        is_station = tags.get("railway") in ("station", "halt") and not _for_trams_or_metros(tags)
        if is_station and "name" in tags and node.location.valid():
            self.stations.append((tags["name"], (node.lat, node.lon)))

    def _add_way(self, ways: list[Way], way: Any, tags: Tags) -> None:
        nodes = array("q", (node.ref for node in way.nodes))
        ways.append(Way(nodes, self._shared.setdefault(tuple(tags.items()), tags)))
        self._nodes += nodes
        self._file.limit(len(self._nodes), MAX_RAILWAY_NODES, "railway nodes")
        self._file.limit(len(self.tracks) + len(self.platforms), MAX_RAILWAY_WAYS, "railway ways")

    def node_ids(self) -> NDArray[np.int64]:
        ids = np.sort(np.frombuffer(self._nodes, dtype=np.int64))
        return np.concatenate([ids[:1], ids[1:][ids[1:] != ids[:-1]]])


def _for_trams_or_metros(tags: Tags) -> bool:
    others = any(tags.get(mode) == "yes" for mode in ("subway", "tram", "light_rail"))
    return tags.get("train", "no" if others else "yes") == "no"


def _is_platform(tags: Tags) -> bool:
    is_platform = tags.get("railway", tags.get("public_transport")) in ("platform", "platform_edge")
    return is_platform and not _for_trams_or_metros(tags)


def _find_station(path: Path, name: str, stations: list[tuple[str, Position]]) -> Position:
    same = [at for found, at in stations if utils.default_process(found) == utils.default_process(name)]
    if not same:
        names = sorted({found for found, _ in stations})
        close = process.extract(name, names, scorer=fuzz.WRatio, processor=utils.default_process, limit=5)
        hint = "; the closest names are " + ", ".join(f'"{match[0]}"' for match in close) if close else ""
        raise InputError(f'{path}: the map has no station called "{name}"{hint}')
    if any(distance(same[0], other) > RADIUS for other in same):
        raise InputError(
            f'{path}: the map has {len(same)} stations called "{name}"; '
            "cut out a smaller area, or give a timetable, which says where the station is"
        )
    return same[0]
